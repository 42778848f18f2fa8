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
    public static IEnumerable<Fin<Step>> Steps(Job job) => Unfolding.From(Begin(job), Next, step => step.Following);

    private static Fin<Iteration> Begin(Job job) => SolverList.Of(job.Method.Solver).Start(job).Map(Iteration.First);

    private static Fin<Step> Next(Iteration current) =>
        from started in current.Begin()
        from solution in current.Scheme.Solve(current.Active)
        from proposal in Proposal.For(solution, current.Scale, current.Guard.Slack)
        let iterate = current.Record(solution, started)
        from step in proposal.Repeats && !solution.IsUnfinished
            ? Finish(iterate, solution, proposal)
            : Continue(iterate, solution, current.Advance(solution, proposal))
        select step;

    /// <summary>The set repeats. That is the end, unless u passes the spare bound of a node that has two.</summary>
    private static Fin<Step> Finish(Iterate iterate, LinearSolution solution, Proposal proposal) =>
        solution.Scheme.Job.EnforcingPassedBounds(solution.Contact, solution.V.Value) is { } job
            ? Begin(job).Map(first => Continue(iterate, solution, first with { Index = iterate.Index + 1 }))
            : Step.Last(iterate, solution, proposal.SatisfiesKkt ? Termination.Converged : Termination.Stalled);

    private static Step Continue(Iterate iterate, LinearSolution solution, Iteration following)
    {
        if (following.Guard.IsPivoting && !following.Scheme.IsConvex)
            return Step.Last(iterate, solution, Termination.Cycled);
        if (iterate.Index == solution.Scheme.Job.Method.MaxIterations)
            return Step.Last(iterate, solution, Termination.IterationLimit);
        return Step.Before(following, iterate, solution);
    }
}
