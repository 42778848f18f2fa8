using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Lets a parser's loop return early on a fault.</summary>
internal static class EarlyReturn
{
    public static bool Failed<T>(this Fin<T> result, out T value, out Error error)
    {
        (value, error) = result.IsSucc ? ((T)result, Errors.None) : (default(T)!, (Error)result);
        return result.IsFail;
    }
}
