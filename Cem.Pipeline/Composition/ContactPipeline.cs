using Cem.Domain;
using Cem.Pipeline.Composition;
using Cem.Pipeline.Solvers;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>
/// A lazy, memoised composition of the stages. Replace a stage or the method with <c>with</c>: the copy shares the
/// memo, so a solve computes only what no earlier one has. One pipeline may be used from several threads at once.
/// </summary>
/// <param name="Method">How to solve.</param>
public sealed record ContactPipeline(Method Method)
{
    /// <summary>Makes the coarse grid.</summary>
    public Stage<MeshRequest, Mesh> Mesh
    {
        get => StageSet.Mesh.Run;
        init => StageSet = StageSet with { Mesh = StageSet.Standard.Mesh.For(value) };
    }

    /// <summary>Makes the auxiliary functions.</summary>
    public Stage<SpectralRequest, SpectralSpace> SpectralSpace
    {
        get => StageSet.SpectralSpace.Run;
        init => StageSet = StageSet with { SpectralSpace = StageSet.Standard.SpectralSpace.For(value) };
    }

    /// <summary>Makes the multiscale basis.</summary>
    public Stage<BasisRequest, Basis> Basis
    {
        get => StageSet.Basis.Run;
        init => StageSet = StageSet with { Basis = StageSet.Standard.Basis.For(value) };
    }

    /// <summary>Makes the correctors.</summary>
    public Stage<CorrectorRequest, Correctors> Correctors
    {
        get => StageSet.Correctors.Run;
        init => StageSet = StageSet with { Correctors = StageSet.Standard.Correctors.For(value) };
    }

    /// <summary>Solves the reduced system.</summary>
    public Stage<ReducedRequest, Coefficients> ReducedSolve
    {
        get => StageSet.ReducedSolve.Run;
        init => StageSet = StageSet with { ReducedSolve = StageSet.Standard.ReducedSolve.For(value) };
    }

    /// <summary>Proposes the next active set, for every solver and for refinement too.</summary>
    public Stage<ActiveSetRequest, ActiveSet> ActiveSet
    {
        get => StageSet.ActiveSet.Run;
        init => StageSet = StageSet with { ActiveSet = StageSet.Standard.ActiveSet.For(value) };
    }

    /// <summary>Runs the parallel loops.</summary>
    public Executor Executor { get; init; } = Executor.AllCores;

    /// <summary>
    /// The processes that share each solve. Multigrid gives each a slab, and its solution then holds that slab of u and
    /// of the contact nodes; the multiscale method shares out spectra and patches.
    /// </summary>
    public Ranks Ranks { get; init; } = Ranks.Alone;

    /// <summary>Remembers the stages' results from one solve to the next.</summary>
    public Memo Memo { get; init; } = new();

    /// <summary>The bytes that a solve may need; a larger one is refused. By default, the machine's or the container's memory. Ranks on one machine share it.</summary>
    public long MemoryLimit { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Hears how far long stages have come.</summary>
    public Action<StageProgress>? Progress { get; init; }

    internal StageSet StageSet { get; private init; } = StageSet.Standard;

    /// <summary>Finds the faults that need no solve: bad data, no solution, too little memory. It leaves the memo alone.</summary>
    public Fin<Unit> Check(Problem problem) =>
        Setup
            .Of(new TracedSession(this with { Memo = new Memo(0), Progress = null }, default), problem)
            .Map(_ => Unit.Default);

    /// <summary>The active-set iterates, each computed when it is asked for. A fault is the last element.</summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public IEnumerable<Fin<Step>> Steps(Problem problem, CancellationToken cancellation = default)
    {
        // An iterator, so that nothing runs until the first step is asked for.
        var steps = Begin(problem, cancellation)
            .Bind(Stationary)
            .Match(setup => ActiveSetIteration.Steps(setup.Job), fault => [fault]);
        foreach (var step in steps)
            yield return step;
    }

    /// <summary>
    /// The states of a problem in time, from step 1, each computed when it is asked for. A fault is the last element.
    /// They state no accuracy; <see cref="Solve"/> does.
    /// </summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public IEnumerable<Fin<TimeState>> Evolve(Problem problem, CancellationToken cancellation = default) =>
        States(problem, null, cancellation);

    /// <summary>
    /// The states that follow one. Its problem may have had other data, another end and another method, but not another
    /// grid or another length of step.
    /// </summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public IEnumerable<Fin<TimeState>> EvolveFrom(
        Problem problem,
        TimeState state,
        CancellationToken cancellation = default
    ) => States(problem, state, cancellation);

    /// <summary>
    /// Iterates to the end, or takes all the steps of a problem in time. Then it estimates the error or refines, and
    /// compares if the method says so.
    /// </summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public Fin<Solution> Solve(Problem problem, CancellationToken cancellation = default) =>
        Begin(problem, cancellation)
            .Bind(setup => setup.Motion is null ? Solutions.Solve(setup) : TimeSolutions.Solve(setup));

    /// <summary>
    /// Solves the problem for each source in turn, lazily. With the fixed space or the fine solver, every source after
    /// the first reuses all the factorisations.
    /// </summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public IEnumerable<Fin<Solution>> SolveEach(
        Problem problem,
        IEnumerable<Field> sources,
        CancellationToken cancellation = default
    ) => sources.Select(source => Solve(problem with { Source = source }, cancellation));

    /// <summary>The same as <see cref="Solve"/>, but each frame goes to <paramref name="save"/> as it is reached, and is not kept.</summary>
    internal Fin<Solution> SolveSaving(Problem problem, Action<Snapshot> save, CancellationToken cancellation) =>
        Begin(problem, cancellation)
            .Bind(setup => setup.Motion is null ? Solutions.Solve(setup) : TimeSolutions.Solve(setup, save));

    private static Fin<Setup> Stationary(Setup setup) =>
        setup.Motion is null
            ? setup
            : Fault.At("time", "a problem in time has no one sequence of iterates; use Evolve");

    private IEnumerable<Fin<TimeState>> States(Problem problem, TimeState? after, CancellationToken cancellation)
    {
        // An iterator, so that nothing runs until the first state is asked for.
        foreach (
            var state in Begin(problem, cancellation).Match(setup => Evolving.States(setup, after), fault => [fault])
        )
            yield return state;
    }

    private Fin<Setup> Begin(Problem problem, CancellationToken cancellation)
    {
        var session = new TracedSession(this, cancellation);
        if (Executor.Concurrency > 1)
            Precompilation.Start(Method.Solver);
        return Setup.Of(session, problem);
    }
}
