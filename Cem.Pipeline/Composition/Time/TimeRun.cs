using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Solvers;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>Where a run stands, with the runs that keep pace with it.</summary>
/// <param name="Phase">Its latest state.</param>
/// <param name="StepEstimate">The run with longer steps, if the error is estimated.</param>
/// <param name="Comparison">The run on the fine grid, if the method asks for one.</param>
internal sealed record Pace(Phase Phase, StepEstimate? StepEstimate, TimeComparison? Comparison)
{
    /// <summary>The time spent on comparing and on saving frames, which is no part of the solve's.</summary>
    public double ExtraSeconds { get; init; }
}

/// <summary>Takes all the steps of a problem, and hands each to the recorder and each frame to <paramref name="save"/>.</summary>
internal sealed class TimeRun(Setup setup, TimeStepper stepper, TimeRecorder recorder, Action<Snapshot> save)
{
    /// <summary>The name under which progress counts the steps.</summary>
    public const string Stage = "time steps";

    private readonly Session session = setup.Session;
    private readonly ImmutableHashSet<int> measuredSteps = [.. stepper.Evolution.MeasuredSteps];
    private readonly ImmutableHashSet<int> meetingSteps = [.. StepEstimate.MeetingSteps(stepper.Evolution)];

    private Evolution Evolution => stepper.Evolution;

    public Fin<Pace> From(Phase start)
    {
        var first =
            from estimating in Estimating(new Pace(start, null, null))
            from comparing in Comparing(estimating)
            select comparing;
        return session.Run(Stage, () =>
            Unfolding.From(first, Next, pace => pace.Phase.Index < Evolution.Steps ? pace : null).Until(_ => false)
        );
    }

    private Fin<Pace> Estimating(Pace pace) =>
        setup.Job.Method.Estimate && stepper.Dynamics != Dynamics.Static && meetingSteps.Count > 0
            ? session
                .Run("time estimate", () => StepEstimate.Begin(stepper, pace.Phase))
                .Map(estimate => pace with { StepEstimate = estimate })
            : pace;

    private Fin<Pace> Comparing(Pace pace) =>
        setup.Choice.Reference is { } reference
            ? Aside(pace, "fine reference", () =>
                TimeComparison.Begin(setup.Motion!, setup.Job, reference).Map(fine => pace with { Comparison = fine })
            )
            : pace;

    private Fin<Pace> Next(Pace pace)
    {
        var started = session.Seconds;
        return from phase in stepper.Next(pace.Phase)
            from state in Recorded(phase, started)
            from estimated in Estimated(pace with { Phase = phase })
            from compared in Compared(estimated)
            from saved in Saved(compared, state)
            select saved;
    }

    private Fin<TimeState> Recorded(Phase phase, double started)
    {
        var state = new TimeState(stepper, phase, stepper.Executor);
        recorder.Add(state, session.Seconds - started);
        session.Report(phase.Index, Evolution.Steps);
        return state;
    }

    private Fin<Pace> Estimated(Pace pace) =>
        pace.StepEstimate is { } estimate && meetingSteps.Contains(pace.Phase.Index)
            ? session.Run("time estimate", () => estimate.Meet(pace.Phase)).Map(met => pace with { StepEstimate = met })
            : pace;

    private Fin<Pace> Compared(Pace pace) =>
        pace.Comparison is { } fine && measuredSteps.Contains(pace.Phase.Index)
            ? Aside(pace, "fine reference", () =>
                fine.Meet(pace.Phase.Index, stepper.Model.Nodal(pace.Phase.U, stepper.Executor))
                    .Map(met => pace with { Comparison = met })
            )
            : pace;

    private Fin<Pace> Saved(Pace pace, TimeState state) =>
        Evolution.Frames > 0 && measuredSteps.Contains(state.Step) ? Aside(pace, "frames", () =>
            {
                save(new Snapshot(state.Step, state.Figures.Time, state.U));
                return pace;
            }) : pace;

    private Fin<Pace> Aside(Pace pace, string stage, Func<Fin<Pace>> work)
    {
        var started = session.Seconds;
        return session
            .Run(stage, work)
            .Map(next => next with { ExtraSeconds = pace.ExtraSeconds + session.Seconds - started });
    }
}
