using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Steps from an iterate towards the fine-grid solution, updating the active set on the way.</summary>
/// <param name="Descent">The function so far.</param>
/// <param name="ErrorAmplification">The scheme's <see cref="Scheme.ErrorAmplification"/>.</param>
internal sealed record Refinement(Descent Descent, double ErrorAmplification)
{
    private const int MostSteps = 1000;

    /// <summary>The set is updated once a step has shrunk to this part of the greatest for that set.</summary>
    private const double FirstPatience = 0.3;

    /// <summary>If the sets cycle, their multipliers were too rough, so later ones wait for steps this much smaller.</summary>
    private const double PatienceGrowth = 10;

    /// <summary>Below this amplification the multipliers are good after every step.</summary>
    private const double StrongScheme = 2;

    /// <summary>No larger step is put down to rounding.</summary>
    private const double LargestRoundingStep = 1e-6;

    /// <summary>A few last digits of a nodal value.</summary>
    private const double NodalRounding = 4e-16;

    private PivotGuard Guard { get; init; } = new();

    private double Patience { get; init; } = FirstPatience;

    /// <summary>The greatest step for the current set.</summary>
    private double GreatestStep { get; init; }

    private Refined? Last { get; init; }

    /// <summary>The steps, each computed when it is asked for, with these stages.</summary>
    public static IEnumerable<Fin<Refined>> Steps(LinearSolution start, StageSet stages)
    {
        var first = start.Scheme.ForCorrections(stages, start.Contact.Active).Map(scheme => Begin(scheme, start));
        return Unfolding
            .From(first, state => state.Step(), state => state.Following())
            .Select(result => result.Map(state => state.Last!));
    }

    private static Refinement Begin(Scheme scheme, LinearSolution start)
    {
        var descent = Descent.From(scheme, start.Contact.Active, start.V.Value);
        if (scheme.Problem.LetsGo(descent.Active))
            descent = descent.WithActive(scheme.Problem.Anchored(descent.Active, descent.Contact));
        return new Refinement(descent, scheme.ErrorAmplification());
    }

    private Fin<Refinement> Step()
    {
        var session = Descent.Scheme.Job.Session;
        var started = session.Seconds;
        return from next in Descent.Step()
            from proposal in Proposal.For(next.Scheme.Job, next.Contact, Vectors.Magnitude(next.V), Guard.Slack)
            let anchored = proposal with
            {
                Active = next.Problem.Anchored(proposal.Active, next.Contact),
            }
            let refined = Record(next, anchored, session.Seconds - started)
            select this with
            {
                Descent = next,
                Last = refined,
                GreatestStep = Math.Max(GreatestStep, refined.Size),
            };
    }

    private Refined Record(Descent next, Proposal proposal, double seconds)
    {
        var size = Ratios.Relative(next.Size, next.Norm);
        var steps = (Last?.Steps ?? []).Add(new RefinementStep(next.Contact.ActiveCount, size, seconds));
        var isAtRounding =
            size < LargestRoundingStep
            && next.Size <= NodalRounding * Math.Sqrt(next.Problem.Matrix.DiagonalEnergy(next.V));
        var refined = new Refined(next, steps, proposal, ErrorAmplification) { IsAtRounding = isAtRounding };
        return isAtRounding && refined.IsSettled
            ? refined with
            {
                StepsAtRounding = (Last?.StepsAtRounding ?? 0) + 1,
            }
            : refined;
    }

    /// <summary>The state for the next step, with the proposed set if it is time to change; null after the last step.</summary>
    private Refinement? Following()
    {
        var last = Last!;
        if (last.Steps.Count == MostSteps)
            return null;
        if (last.IsSettled || !TrustsMultipliers(last))
            return this;
        var (guard, next) = Guard.Advance(Descent.Active, last.Proposal.Active);
        return guard.IsPivoting && !last.IsAtRounding
            ? WithActive(last.Proposal.Active) with
            {
                Guard = new PivotGuard(),
                Patience = Patience / PatienceGrowth,
            }
            : WithActive(next) with
            {
                Guard = guard,
            };
    }

    /// <summary>Multipliers are only as good as the linear solve, so a weak scheme gets a few steps for each set.</summary>
    private bool TrustsMultipliers(Refined last)
    {
        var hasNeverCycled = Patience == FirstPatience;
        return last.IsAtRounding
            || last.Size <= Patience * GreatestStep
            || (hasNeverCycled && ErrorAmplification < StrongScheme);
    }

    private Refinement WithActive(ImmutableArray<bool> active) =>
        this with
        {
            Descent = Descent.WithActive(active),
            GreatestStep = 0,
        };
}
