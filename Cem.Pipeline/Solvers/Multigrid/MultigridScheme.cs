using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics.Multigrid;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// Multigrid in the active-set iteration. Each solve goes on from the one before, and breaks off once its set is seen
/// to be wrong. If that leads round in a cycle, every set is solved to the tolerance from then on.
/// </summary>
internal sealed record MultigridScheme(Job Job, DescentCache Descents) : Scheme(Job)
{
    /// <summary>A correction this close counts as exact, for an estimate.</summary>
    private const double CorrectionTolerance = 1e-4;

    private Course? Course { get; init; }

    private Arrival? Arrival { get; init; }

    /// <summary>A comparison sets iterate against iterate, so each has to be solved.</summary>
    private bool MayBreakOff { get; init; } = !Job.Method.Compare;

    public override bool IsConvex => true;

    public override Scheme? Fallback => MayBreakOff ? this with { MayBreakOff = false } : null;

    public override Fin<LinearSolution> Solve(ImmutableArray<bool> active)
    {
        var course = new Course(Course, active, MayBreakOff);
        var arrival = Session.Timed("multigrid cycles", () => Descents.Follow(course));
        var contact = arrival.Contact;
        return new LinearSolution(
            Problem.State(active, contact.Values, contact.Forces),
            new Lazy<double[]>(() => Session.Timed("nodal values", () => Descents.Values(course))),
            new Lazy<double[]>(() => [Descents.Magnitude(course)]),
            PatchesSolved: 0,
            this with
            {
                Course = course,
                Arrival = arrival,
            }
        )
        {
            IsUnfinished = contact.Error is null,
        };
    }

    public override Fin<Correction> Correct(double[] residual, ImmutableArray<bool> active)
    {
        var fixedNodes = Problem.Boundary.DirichletNodes;
        var zeros = new double[active.Length];
        var descent = new ContactDescent(Descents.Hierarchy, Session.QuietExecutor);
        descent.Start(
            residual,
            new Obstacle(Problem.ContactNodes, Gaps: zeros, Signs: zeros),
            new Guess(fixedNodes, new double[fixedNodes.Length])
        );
        descent.Solve(active.AsSpan(), CorrectionTolerance, mayBreakOff: false);
        return new Correction(descent.Values.ToArray(), this);
    }

    public override double ErrorAmplification() => 1;

    /// <summary>Goes on from the answer with a tighter tolerance, which takes no more memory than the solve did.</summary>
    public override Fin<Answer> Improve(Answer answer, double aim, double tolerance) =>
        from history in History.Of(
            Job with
            {
                Method = Job.Method with { Tolerance = aim },
                Start = new WarmStart(answer.Contact.Active, answer.V),
            },
            keepValues: false
        )
        from better in history.Assess()
        let isGoodEnough = better.Outcome == Termination.ToleranceMissed && better.Estimate <= tolerance
        let hasSwappedBounds = history.Last.Solution.Scheme.Problem != Problem
        select hasSwappedBounds
            ? answer
            : better with
            {
                Outcome = isGoodEnough ? Termination.Converged : better.Outcome,
                Cycles = answer.Cycles + better.Cycles,
            };

    public override Fin<Answer> Assess(LinearSolution last, Termination outcome)
    {
        var answer = new Answer(last.V.Value, last.Contact, outcome) { Cycles = Arrival!.Cycles };

        // The error for a wrong set says nothing of the distance from the solution.
        if (outcome != Termination.Converged && Problem.Ranks.Count > 1)
            return answer;
        if (outcome != Termination.Converged)
            return Assessment.Of(last, outcome).Map(assessed => answer with { Estimate = assessed.Estimate });
        var error = Arrival.Contact.Error!.Value;
        return answer with
        {
            Outcome = error <= Job.Method.Tolerance ? outcome : Termination.ToleranceMissed,
            Estimate = error < 1 ? error : 1,
        };
    }
}
