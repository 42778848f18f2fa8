using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Solvers;

/// <summary>Helpers for results that may be faults.</summary>
internal static class Results
{
    /// <summary>The result for each item, or the first fault.</summary>
    public static Fin<TResult[]> Each<T, TResult>(this IReadOnlyList<T> items, Func<T, Fin<TResult>> compute)
    {
        var values = new TResult[items.Count];
        for (var i = 0; i < values.Length; i++)
        {
            var result = compute(items[i]);
            if (result.IsFail)
                return result.Map(_ => values);
            values[i] = (TResult)result;
        }
        return values;
    }

    /// <summary>Says in each fault when it arose.</summary>
    public static Fin<T> During<T>(this Fin<T> result, double time) =>
        result.IsSucc
            ? result
            : Fault.All([
                .. Fault
                    .Messages((Error)result)
                    .Select(message => Error.New($"{message} (at t = {Words.Number(time)})")),
            ]);
}
