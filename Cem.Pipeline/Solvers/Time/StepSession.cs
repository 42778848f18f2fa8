using System.Collections.Concurrent;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// The session of the steps that share a matrix. It enters no step in the trace, which would grow without end, and
/// it holds on to the factors, which a small memo would forget.
/// </summary>
internal sealed class StepSession(Session outer, ConcurrentDictionary<string, object> factorCache) : Session
{
    private readonly double started = outer.Seconds;

    public StepSession(Session outer)
        : this(outer, new()) { }

    public override Executor Executor => outer.QuietExecutor;

    public override Executor QuietExecutor => outer.QuietExecutor;

    public override double Seconds => outer.Seconds - started;

    public override int StagesRun => outer.StagesRun;

    /// <summary>The session of one more step, whose clock starts now.</summary>
    public StepSession Restarted() => new(outer, factorCache);

    public override void Report(int done, int total) { }

    public override Fin<T> Run<T>(string stage, Func<Fin<T>> compute) => compute();

    /// <summary>All that a fine-grid solver remembers depends on the matrix alone, so the stage's name is key enough.</summary>
    public override Fin<T> Memoised<T>(string stage, object key, Func<T?, Fin<T>> compute)
        where T : class =>
        factorCache.TryGetValue(stage, out var known)
            ? (T)known
            : outer.Memoised(stage, key, compute).Map(value => (T)factorCache.GetOrAdd(stage, value));

    public override T Cache<T>(object key, Func<T> make) => outer.Cache(key, make);
}
