using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>One solve's dealings with the world: it times stages and remembers their results.</summary>
internal abstract class Session
{
    /// <summary>Runs the loops; it also reports progress and heeds cancellation.</summary>
    public abstract Executor Executor { get; }

    /// <summary>Runs the loops of a stage that has too many to report each, and calls <see cref="Report"/> instead.</summary>
    public abstract Executor QuietExecutor { get; }

    /// <summary>The time since the solve began.</summary>
    public abstract double Seconds { get; }

    /// <summary>How many stages have run so far. One whose result was known does not count.</summary>
    public abstract int StagesRun { get; }

    /// <summary>Says how far the running stage has come.</summary>
    public abstract void Report(int done, int total);

    /// <summary>Runs a stage, and enters it in the trace.</summary>
    public abstract Fin<T> Run<T>(string stage, Func<Fin<T>> compute)
        where T : class;

    /// <summary>Runs a stage unless its result for an equal key is known. It is handed that stage's latest result.</summary>
    public abstract Fin<T> Memoised<T>(string stage, object key, Func<T?, Fin<T>> compute)
        where T : class, ISized;

    /// <summary>The cache that belongs to a key, which later solves find again. Making one is no stage.</summary>
    public abstract T Cache<T>(object key, Func<T> make)
        where T : class, ISized;

    /// <summary>Runs a stage that cannot fail.</summary>
    public T Timed<T>(string stage, Func<T> compute)
        where T : class => Run(stage, () => Fin<T>.Succ(compute())).ThrowIfFail();
}
