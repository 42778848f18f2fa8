using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// The primal-dual active-set iteration: solve with u = gap on the active nodes, take {λ + c(u − gap) &gt; 0} as the
/// next set, and stop when it repeats.
/// </summary>
internal static class ActiveSetIteration
{
    /// <summary>The iterates, each computed when it is asked for. A fault ends the sequence.</summary>
    public static IEnumerable<Fin<Step>> Steps(Job job) =>
        Unfolding.From(SolverList.Of(job.Method.Solver).Start(job).Map(Iteration.First), Next, step => step.Following);

    private static Fin<Step> Next(Iteration current) =>
        from started in current.Begin()
        from solution in current.Scheme.Solve(current.Active)
        from proposal in Proposal.For(solution, current.Scale, current.Guard.Slack)
        let iterate = current.Record(solution, started)
        select proposal.Repeats && !solution.IsUnfinished
            ? Step.Last(iterate, solution, proposal.SatisfiesKkt ? Termination.Converged : Termination.Stalled)
            : Continue(iterate, solution, current.Advance(solution, proposal));

    private static Step Continue(Iterate iterate, LinearSolution solution, Iteration following)
    {
        if (following.Guard.IsPivoting && !following.Scheme.IsConvex)
            return Step.Last(iterate, solution, Termination.Cycled);
        if (iterate.Index == solution.Scheme.Job.Method.MaxIterations)
            return Step.Last(iterate, solution, Termination.IterationLimit);
        return Step.Before(following, iterate, solution);
    }
}
