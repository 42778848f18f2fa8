using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>Runs a problem in time to its end, establishes its accuracy, and sums it up as a <see cref="Solution"/>.</summary>
internal static class TimeSolutions
{
    /// <summary>Data of which the steps miss more than this are not resolved, whatever two runs agree on.</summary>
    private const double UnresolvedData = 0.2;

    /// <summary>The frames stay in the solution.</summary>
    public static Fin<Solution> Solve(Setup setup)
    {
        var frames = new List<Snapshot>();
        var bytes = setup.Size.VectorBytes(setup.Problem.Time!.SavedFrames);
        if (
            setup.Session.Pipeline.Ranks.Any(
                bytes + MemoryCheck.Need(setup.Size, setup.Choice) > setup.Size.MemoryLimit
            )
        )
            return Fault.At(
                "time.frames",
                $"the frames need {Words.Gigabytes(bytes)} of memory, which is not free; save fewer, or take the states from Evolve"
            );
        return Solve(setup, frames.Add)
            .Map(solution => solution with { Time = solution.Time! with { Frames = [.. frames] } });
    }

    /// <summary>Each frame goes to <paramref name="save"/> as it is reached, and is not kept.</summary>
    public static Fin<Solution> Solve(Setup setup, Action<Snapshot> save)
    {
        var motion = setup.Motion!;
        return from stepper in motion.Stepper(setup.Job)
            from start in Starts.First(stepper, motion.Initial)
            let space = stepper is { Model: ReducedModel, Job.Method.Estimate: true }
                ? new SpaceEstimate(motion, stepper, TimeChoice.Checker(setup.Size))
                : null
            let recorder = new TimeRecorder(motion.Body, space?.KeptSteps ?? [])
            from end in new TimeRun(setup, stepper, recorder, save).From(start)
            let ofSteps = OfSteps(stepper, start, end, recorder)
            from accuracy in space is null
                ? ofSteps
                : setup.Session.Run("estimate", () =>
                    space.Of(start, recorder.Kept).Map(error => ofSteps with { OfSpace = error })
                )
            from last in LastStep.Of(motion, stepper, end.Phase)
            select Summarise(setup, new TimeState(stepper, end.Phase, stepper.Executor), end, last, accuracy, recorder)
                .WithTotals(setup.Session.Pipeline.Ranks);
    }

    private static TimeAccuracy OfSteps(TimeStepper stepper, Phase start, Pace end, TimeRecorder recorder)
    {
        var method = stepper.Job.Method;
        var isEstimated = method.Estimate || method.Solver == Solver.Multigrid;
        var accuracy = new TimeAccuracy(
            isEstimated ? stepper.Accumulation * recorder.SolverError : null,
            null,
            null,
            recorder.Unsettled
        );
        if (!method.Estimate)
            return accuracy;
        if (stepper.Dynamics == Dynamics.Static)
            return accuracy with { OfStep = 0 };

        // A single step has no second run to be compared with, so all that it changes is in doubt.
        var ofRuns = end.StepEstimate?.Value
            ?? new Deviation(stepper.Model, start.U, stepper.Executor).With(end.Phase, start.U).Relative;
        return
            DataResolution.Worst(stepper.Model.Body.Problem) is { Part: > UnresolvedData } missed
            && missed.Part > ofRuns
            ? accuracy with
            {
                OfStep = missed.Part,
                Missed = missed,
            }
            : accuracy with
            {
                OfStep = ofRuns,
            };
    }

    private static Solution Summarise(
        Setup setup,
        TimeState state,
        Pace end,
        LastStep last,
        TimeAccuracy accuracy,
        TimeRecorder recorder
    )
    {
        var method = setup.Job.Method;
        var body = state.Model.Body;
        var reduced = state.Model as ReducedModel;
        var u = state.U;
        var trace = setup.Session.Trace;
        var solution = new Solution(
            setup.Problem,
            method,
            state.Contact,
            last.Kkt,
            trace with
            {
                Seconds = trace.Seconds - end.ExtraSeconds,
            }
        )
        {
            Outcome = accuracy.Unsettled?.Outcome
                ?? (accuracy.OfSpace > method.Tolerance ? Termination.ToleranceMissed : Termination.Converged),
            U = u,
            ContactNodes = state.ContactNodes,
            EnergyNorm = last.Balance.EnergyNorm,
            Fluxes = last.Balance.Fluxes.Seal(),
            Voids = body.Medium.Voids,
            ContactForce = state.Figures.ContactForce,
            ErrorEstimate = accuracy.OfSpace,
            Iterations = [.. Iterates(state)],
            Cycles = method.Solver == Solver.Multigrid ? (int)Math.Min(int.MaxValue, recorder.Cycles) : null,
            Multiscale = reduced is null
                ? null
                : Solutions.Describe(reduced.Space.Scheme) with
                {
                    Unknowns = reduced.Space.Size,
                },
            Comparison = end.Comparison is { } fine
                ? new Comparison(new TimeState(fine.Stepper, fine.Phase, fine.Stepper.Executor).U, fine.Errors)
                : null,
            Time = recorder.Summary with { ErrorEstimate = accuracy.OfStep },
        };
        return solution with
        {
            Warnings = [.. body.Still.Boundary.Warnings, .. TimeWarnings.For(solution, body, accuracy, end.Comparison)],
            Notes = [.. setup.Choice.Notes, .. TimeWarnings.Notes(solution, body)],
        };
    }

    /// <summary>The last step's iterates, in terms of u and not of its increment.</summary>
    private static IEnumerable<Iterate> Iterates(TimeState state)
    {
        var step = state.Phase.Step!;
        var before = state.Model.AtContact(step.U);
        var share = state.Stepper.ForceShare;
        ContactState OfU(ContactState ofIncrement) =>
            new(
                ofIncrement.Active,
                [.. ofIncrement.U.Zip(before, (d, u) => u + d)],
                [.. ofIncrement.Lambda.Select(lambda => share * lambda)]
            );
        var iterates = step.Increment.Iterates;
        return iterates.Select(iterate => new Iterate(
            iterate.Index,
            iterate == iterates[^1] ? state.Contact : OfU(iterate.Contact),
            0,
            iterate.Seconds
        ));
    }
}

/// <summary>What is known of a run's errors.</summary>
/// <param name="OfSpace">Against the exact solution of the same steps on the fine grid.</param>
/// <param name="OfStep">From the step's length.</param>
/// <param name="Missed">The data that the steps do not resolve, if any.</param>
/// <param name="Unsettled">The first step whose active set was not found, if any.</param>
internal sealed record TimeAccuracy(double? OfSpace, double? OfStep, MissedData? Missed, UnsettledStep? Unsettled);
