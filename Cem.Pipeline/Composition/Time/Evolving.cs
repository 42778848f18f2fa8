using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>The lazy sequence of a problem's states.</summary>
internal static class Evolving
{
    /// <summary>Two step lengths that differ by less than this part are the same.</summary>
    private const double Rounding = 1e-12;

    public static IEnumerable<Fin<TimeState>> States(Setup setup, TimeState? after)
    {
        var begun =
            from motion in setup.Motion is { } inTime
                ? Fin<Motion>.Succ(inTime)
                : Fault.At("time", "missing; only a problem with a time has states")
            from stepper in motion.Stepper(setup.Job)
            from start in after is null ? Starts.First(stepper, motion.Initial) : Resumed(stepper, after)
            select stepper
                .After(start)
                .Select(next => next.Map(phase => new TimeState(stepper, phase, setup.Session.Pipeline.Executor)));
        return begun.Match(states => states, fault => [fault]);
    }

    /// <summary>A run goes on from its own state to the last bit, and from any other as nearly as its space allows.</summary>
    private static Fin<Phase> Resumed(TimeStepper stepper, TimeState state)
    {
        var earlier = state.Stepper;
        var body = stepper.Model.Body;
        var earlierBody = earlier.Model.Body;
        if (
            body.Medium.Grid != earlierBody.Medium.Grid
            || !Sequences.SameBits<NodeRole>(body.Still.Boundary.Layout.Roles, earlierBody.Still.Boundary.Layout.Roles)
        )
            return Fault.At("time", "the state to go on from has another grid, other voids or other kinds of boundary");
        if (Math.Abs(stepper.Evolution.StepLength / earlier.Evolution.StepLength - 1) > Rounding)
            return Fault.At(
                "time.steps",
                $"the state to go on from was reached in steps of {Words.Number(earlier.Evolution.StepLength)}; keep end / steps at that"
            );
        var isSameRun =
            body.Problem == earlierBody.Problem
            && stepper.Job.Method == earlier.Job.Method
            && stepper.Job.Stages == earlier.Job.Stages;
        return isSameRun
            ? state.Phase
            : Starts.At(stepper, state.Step, Starts.Nodal(earlier.Model, state.Phase, stepper.Executor));
    }
}
