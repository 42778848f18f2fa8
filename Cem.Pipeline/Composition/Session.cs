using System.Diagnostics;
using System.Runtime.CompilerServices;
using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>One solve's dealings with the world: it times stages, reports progress and heeds cancellation.</summary>
internal sealed class Session
{
    private readonly List<StageRun> runs = [];
    private readonly CancellationToken cancellation;
    private readonly long started = Stopwatch.GetTimestamp();
    private string stage = "";

    // The time of the stages that the running one has called.
    private double nested;

    public Session(ContactPipeline pipeline, CancellationToken cancellation)
    {
        (Pipeline, this.cancellation) = (pipeline, cancellation);
        Executor = new Watched(this, pipeline.Executor, new Watched(this, Executor.Sequential, null));
    }

    public ContactPipeline Pipeline { get; }

    public Executor Executor { get; }

    /// <summary>The bytes that this solve can leave to the memo.</summary>
    public long MemoRoom { get; set; } = long.MaxValue;

    public double Seconds => Stopwatch.GetElapsedTime(started).TotalSeconds;

    public SolveTrace Trace => new(Seconds, runs.ToArray().Seal());

    public T Timed<T>(string name, Func<T> compute)
        where T : class => Run(name, () => Fin<T>.Succ(compute())).ThrowIfFail();

    public Fin<T> Run<T>(string name, Func<Fin<T>> compute)
        where T : class
    {
        cancellation.ThrowIfCancellationRequested();
        var (outerStage, outerNested, start) = (stage, nested, Seconds);
        (stage, nested) = (name, 0);
        var result = compute();
        var seconds = Seconds - start;
        var cells = result.IsSucc && (T)result is ICellwise cellwise ? cellwise.Computed : [];
        runs.Add(new StageRun(name, seconds - nested, cells.Seal()) { HeapBytes = GC.GetTotalMemory(false) });
        (stage, nested) = (outerStage, outerNested + seconds);

        // A remembered result grows when a later stage stores factors in it.
        Pipeline.Memo.Trim(MemoRoom);
        return result;
    }

    /// <summary>Runs a stage unless the memo has its result for this key. It is handed that stage's latest result.</summary>
    public Fin<T> Memoised<T>(string name, object?[] key, Func<T?, Fin<T>> compute)
        where T : class, ISized =>
        Pipeline.Memo.Get(name, key, () => Run(name, () => compute(Pipeline.Memo.Latest<T>(name))));

    private sealed class Watched(Session session, Executor executor, Executor? inner) : Executor
    {
        public override int Concurrency => executor.Concurrency;

        internal override Executor Inner => inner ?? this;

        public override void For(int count, Action<int> body)
        {
            var (done, stride, name) = (0, Math.Max(1, count / 32), session.stage);
            var progress = inner is null ? null : session.Pipeline.Progress;
            executor.For(count, [MethodImpl(Numerics.Jit.Hot)] (index) =>
            {
                session.cancellation.ThrowIfCancellationRequested();
                body(index);
                if (progress is not null && (index + 1) % stride == 0)
                    progress(new StageProgress(name, Interlocked.Add(ref done, stride), count));
            });
        }
    }
}
