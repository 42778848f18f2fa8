using System.Diagnostics;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>A session on a pipeline's memo and executor, which keeps a trace and heeds cancellation.</summary>
internal sealed class TracedSession : Session
{
    /// <summary>How often a loop reports its progress.</summary>
    private const int ReportsPerLoop = 32;

    private readonly List<StageRun> runs = [];
    private readonly CancellationToken cancellation;
    private readonly long started = Stopwatch.GetTimestamp();
    private string? runningStage;

    // The time of the stages that the running one has called.
    private double nestedSeconds;

    public TracedSession(ContactPipeline pipeline, CancellationToken cancellation)
    {
        Pipeline = pipeline;
        this.cancellation = cancellation;
        Executor = new Watched(this, pipeline.Executor, new Watched(this, Executor.Sequential, null));
        QuietExecutor = new Watched(this, pipeline.Executor, null);
    }

    public ContactPipeline Pipeline { get; }

    public override Executor Executor { get; }

    public override Executor QuietExecutor { get; }

    /// <summary>The bytes that this solve can leave to the memo.</summary>
    public long MemoRoom { get; set; } = long.MaxValue;

    public override double Seconds => Stopwatch.GetElapsedTime(started).TotalSeconds;

    public override int StagesRun => runs.Count;

    public SolveTrace Trace => new(Seconds, runs.ToArray().Seal());

    public override void Report(int done, int total) =>
        Pipeline.Progress?.Invoke(new StageProgress(runningStage ?? "", done, total));

    public override Fin<T> Run<T>(string stage, Func<Fin<T>> compute)
    {
        cancellation.ThrowIfCancellationRequested();
        var outerStage = runningStage;
        var outerSeconds = nestedSeconds;
        var start = Seconds;
        runningStage = stage;
        nestedSeconds = 0;
        var result = compute();
        var seconds = Seconds - start;
        var cells = result.IsSucc && (T)result is ICellwise cellwise ? cellwise.Computed : [];
        runs.Add(new StageRun(stage, seconds - nestedSeconds, cells.Seal()) { HeapBytes = GC.GetTotalMemory(false) });
        runningStage = outerStage;
        nestedSeconds = outerSeconds + seconds;

        // A cache in the memo may have grown.
        Pipeline.Memo.Trim(MemoRoom);
        return result;
    }

    public override Fin<T> Memoised<T>(string stage, object key, Func<T?, Fin<T>> compute)
        where T : class
    {
        // A stage may talk to the other ranks, so all run it or none does.
        if (Pipeline.Ranks.Count > 1 && !Pipeline.Ranks.All(Pipeline.Memo.Knows(stage, key)))
            Pipeline.Memo.Forget(stage, key);
        return Pipeline.Memo.Get(stage, key, () => Run(stage, () => compute(Pipeline.Memo.Latest<T>(stage))));
    }

    public override T Cache<T>(object key, Func<T> make) =>
        Pipeline.Memo.Get(typeof(T).Name, key, () => Fin<T>.Succ(make())).ThrowIfFail();

    private sealed class Watched(TracedSession session, Executor executor, Executor? inner) : Executor
    {
        public override int Concurrency => executor.Concurrency;

        internal override Executor Inner => inner ?? this;

        internal override Ranks Ranks => session.Pipeline.Ranks;

        public override void For(int count, Action<int> body)
        {
            var done = 0;
            var stride = Math.Max(1, count / ReportsPerLoop);
            var stage = session.runningStage;
            var progress = inner is null || stage is null ? null : session.Pipeline.Progress;
            executor.For(count, [MethodImpl(Jit.Hot)] (index) =>
            {
                session.cancellation.ThrowIfCancellationRequested();
                body(index);
                if (progress is not null && (index + 1) % stride == 0)
                    progress(new StageProgress(stage!, Interlocked.Add(ref done, stride), count));
            });
        }
    }
}
