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

    /// <summary>Starts a fault's message with the name of the file in which it lies.</summary>
    public static Fin<T> Within<T>(this Fin<T> result, string name) =>
        result.IsSucc ? result : Domain.Fault.At(name, ((Error)result).Message);
}
