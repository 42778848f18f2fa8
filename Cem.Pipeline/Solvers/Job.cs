using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;

namespace Cem.Pipeline.Solvers;

/// <summary>All that a solver is given.</summary>
/// <param name="Session">The solve that it belongs to.</param>
/// <param name="Stages">The stages to call.</param>
/// <param name="Problem">The problem on its grid.</param>
/// <param name="Method">The method, with its choices filled in.</param>
/// <param name="SpareBytes">The memory that the solve does not need, and may use to keep factors.</param>
internal sealed record Job(Session Session, StageSet Stages, DiscreteProblem Problem, Method Method, long SpareBytes)
{
    /// <summary>Where to begin, if a nearby solution is known.</summary>
    public WarmStart? Start { get; init; }

    public Executor Executor => Session.Executor;

    /// <summary>The job that goes on from a solution which passes a spare bound; null if it passes none.</summary>
    public Job? EnforcingPassedBounds(ContactState state, double[] v)
    {
        if (Problem.Ranks.All(Problem.Boundary.SpareBounds.Length == 0))
            return null;
        if (
            Problem.EnforcingPassedBounds(state, Rounding.Value * Problem.Ranks.Greatest(Vectors.Magnitude(v)))
            is not { } problem
        )
            return null;
        var active = state.Active.Select(
            (isActive, i) => isActive || problem.Boundary.Contact[i] != Problem.Boundary.Contact[i]
        );
        return this with { Problem = problem, Start = new WarmStart([.. active], v) };
    }

    /// <summary>The active set of iterate 0.</summary>
    public ImmutableArray<bool> FirstActiveSet =>
        Start is { } start && !Problem.LetsGo(start.Active) ? start.Active : Problem.Start;
}

/// <summary>A solution near the one that is sought, such as that of the time step before.</summary>
/// <param name="Active">Its active set.</param>
/// <param name="V">Its u − level at every node, which only an iterative solver can use.</param>
internal sealed record WarmStart(ImmutableArray<bool> Active, double[] V);
