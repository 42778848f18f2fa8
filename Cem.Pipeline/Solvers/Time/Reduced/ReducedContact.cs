using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>The active-set iteration on a reduced system's outer unknowns. It touches no array of the fine grid.</summary>
/// <param name="Job">The stages, the method and the parts that only contact holds.</param>
/// <param name="System">The matrix.</param>
/// <param name="Load">The load.</param>
/// <param name="Fixed">The coefficients of the fixed functions.</param>
/// <param name="Offsets">What those add at each contact node.</param>
internal sealed record ReducedContact(
    Job Job,
    ReducedSystem System,
    CondensedLoad Load,
    double[] Fixed,
    double[] Offsets
)
{
    private Executor Executor => Job.Executor;

    public Fin<Increment> Solve(BoundaryData gaps, ImmutableArray<bool> start) =>
        Unfolding
            .From<Trial, Tried>(
                new Trial(gaps, Job.Problem.LetsGo(start) ? Job.Problem.Start : start, new PivotGuard(), []),
                Try,
                tried => tried.Following
            )
            .Until(tried => tried.Following is null)
            .Map(last => new Increment(
                System.Expand(Load, last.Solution, Executor),
                last.Nodes,
                last.Iterates[^1].Contact,
                last.Outcome,
                last.Iterates
            ));

    private Fin<Tried> Try(Trial trial)
    {
        var started = Job.Session.Seconds;
        var nodes = trial.Gaps.Contact;
        if (Job.Problem.LetsGo(trial.Active))
            return Fault.At(
                "boundary",
                "there is no solution: only contact holds the body, and the load pulls it away from the obstacle. Give it a capacity or a density, or add a Dirichlet or Robin piece"
            );
        return from solution in System.Solve(Load, trial.Active, LiftingsAtGaps(nodes), Fixed, Executor)
            let state = State(trial.Active, nodes, solution)
            let scale = Scale(state)
            from proposal in Proposal.For(
                Job,
                new ActiveSetRequest(nodes, System.ContactDiagonal, state, Job.Method.C, scale * trial.Guard.Slack),
                scale
            )
            let iterates = trial.Iterates.Add(
                new Iterate(trial.Iterates.Count, state, 0, Job.Session.Seconds - started)
            )
            select Judged(
                new Tried(solution, nodes, iterates),
                Following(trial with { Iterates = iterates }, proposal),
                proposal
            );
    }

    private Tried Judged(Tried tried, Trial? following, Proposal proposal) =>
        following switch
        {
            null => tried with { Outcome = proposal.SatisfiesKkt ? Termination.Converged : Termination.Stalled },
            _ when tried.Iterates.Count > Job.Method.MaxIterations => tried with
            {
                Outcome = Termination.IterationLimit,
            },
            _ => tried with { Following = following },
        };

    /// <summary>The next set, or the same one with the spare bounds that were passed enforced; null at the end.</summary>
    private static Trial? Following(Trial trial, Proposal proposal)
    {
        if (!proposal.Repeats)
        {
            var (guard, next) = trial.Guard.Advance(trial.Active, proposal.Active);
            return trial with { Active = next, Guard = guard };
        }
        var values = trial.Iterates[^1].Contact.U;
        bool IsPassed(SpareBound spare) =>
            spare.Node.Penetration(values[spare.Index]) > Rounding.Value * proposal.Scale;
        return Array.Exists(trial.Gaps.SpareBounds, IsPassed)
            ? trial with
            {
                Gaps = trial.Gaps.Enforcing(IsPassed),
                Guard = new PivotGuard(),
            }
            : null;
    }

    [MethodImpl(Jit.Hot)]
    private double[] LiftingsAtGaps(ContactNode[] nodes)
    {
        var values = new double[nodes.Length];
        for (var i = 0; i < values.Length; i++)
            values[i] = nodes[i].Gap - Offsets[i];
        return values;
    }

    [MethodImpl(Jit.Hot)]
    private ContactState State(ImmutableArray<bool> active, ContactNode[] nodes, OuterSolution solution)
    {
        var values = new double[nodes.Length];
        var lambda = new double[nodes.Length];
        for (var i = 0; i < nodes.Length; i++)
        {
            values[i] = active[i] ? nodes[i].Gap : solution.Values[i] + Offsets[i];
            lambda[i] = active[i] ? nodes[i].Sign * solution.Forces[i] / nodes[i].Area : 0;
        }
        return new ContactState(active, values.Seal(), lambda.Seal());
    }

    /// <summary>The size against which rounding is judged. Where every node is held at zero, only the load shows it.</summary>
    [MethodImpl(Jit.Hot)]
    private double Scale(ContactState state)
    {
        var scale = Math.Max(Vectors.Magnitude(state.U.AsSpan()), Vectors.Magnitude(Offsets));
        for (var i = 0; i < Offsets.Length; i++)
            scale = Math.Max(scale, Math.Abs(Load.Outer[i]) / System.ContactDiagonal[i]);
        return scale;
    }

    private sealed record Trial(
        BoundaryData Gaps,
        ImmutableArray<bool> Active,
        PivotGuard Guard,
        ImmutableList<Iterate> Iterates
    );

    private sealed record Tried(OuterSolution Solution, ContactNode[] Nodes, ImmutableList<Iterate> Iterates)
    {
        public Termination Outcome { get; init; }

        public Trial? Following { get; init; }
    }
}
