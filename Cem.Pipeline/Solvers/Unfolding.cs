using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Lazy sequences of results in which a fault is the last element.</summary>
internal static class Unfolding
{
    /// <summary>Computes a result from each state, until one fails or has no state that follows it.</summary>
    public static IEnumerable<Fin<T>> From<TState, T>(
        Fin<TState> first,
        Func<TState, Fin<T>> compute,
        Func<T, TState?> following
    )
        where TState : class
    {
        var result = first.Bind(compute);
        yield return result;
        while (result.IsSucc && following((T)result) is { } state)
        {
            result = compute(state);
            yield return result;
        }
    }

    /// <summary>Folds the results, or gives the fault.</summary>
    public static Fin<TSum> Accumulate<T, TSum>(this IEnumerable<Fin<T>> results, TSum empty, Func<TSum, T, TSum> add)
    {
        var sum = Fin<TSum>.Succ(empty);
        foreach (var result in results)
            sum = sum.Bind(before => result.Map(value => add(before, value)));
        return sum;
    }

    /// <summary>The first result that is enough, or the fault that came before it, or else the last.</summary>
    public static Fin<T> Until<T>(this IEnumerable<Fin<T>> results, Func<T, bool> isEnough)
    {
        var last = default(Fin<T>);
        foreach (var result in results)
        {
            last = result;
            if (result.Exists(isEnough))
                break;
        }
        return last;
    }
}
