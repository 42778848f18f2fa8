using System.Collections.Immutable;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Domain;

/// <summary>Expected failures. Each message starts with the problem-file key, file or line that is at fault.</summary>
public static class Fault
{
    /// <summary>A fault of the input named <paramref name="key"/>.</summary>
    public static Error At(string key, string message) => Error.New($"{key}: {message}");

    /// <summary>The message of each fault in <paramref name="error"/>, which may hold several.</summary>
    public static ImmutableArray<string> Messages(Error error) =>
        error is ManyErrors many ? [.. many.Errors.AsEnumerable().SelectMany(one => Messages(one))] : [error.Message];

    /// <summary>One or more faults as one error.</summary>
    internal static Error All(IReadOnlyList<Error> faults) =>
        faults.Count == 1 ? faults[0] : Error.Many(faults.ToArray());

    /// <summary>Goes on with three values, or gives the faults of all that failed.</summary>
    internal static Fin<T> Together<TA, TB, TC, T>(Fin<TA> a, Fin<TB> b, Fin<TC> c, Func<TA, TB, TC, Fin<T>> next)
    {
        var faults = new List<Error>();
        a.IfFail(faults.Add);
        b.IfFail(faults.Add);
        c.IfFail(faults.Add);
        return faults.Count == 0 ? next((TA)a, (TB)b, (TC)c) : All(faults);
    }

    /// <summary>All the faults together, or the value if there are none.</summary>
    internal static Fin<T> Unless<T>(IReadOnlyList<Error> faults, Func<T> value) =>
        faults.Count == 0 ? Fin<T>.Succ(value()) : Fin<T>.Fail(All(faults));
}
