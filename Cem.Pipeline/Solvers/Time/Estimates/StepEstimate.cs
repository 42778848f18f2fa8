using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Estimates the error from the step's length by a second run, with steps twice as long, that keeps pace with the first.</summary>
/// <param name="Stepper">The second run's.</param>
/// <param name="Phase">Where that run stands.</param>
/// <param name="Deviation">How far the two have been apart.</param>
internal sealed record StepEstimate(TimeStepper Stepper, Phase Phase, Deviation Deviation)
{
    /// <summary>These leave a thousandth of the first increment undone, which is less than the error of that step.</summary>
    private const int Rounds = 6;

    /// <summary>At second order the runs are three errors apart, and at first order, as after a kink in the data, one.</summary>
    private const double SecondOrder = 3;
    private const double MixedOrder = 2;

    /// <summary>Waves whose phase the steps have lost are this many errors apart.</summary>
    private const double LostPhase = 1;

    /// <summary>The relative error, at its greatest over the states that were measured.</summary>
    public double Value => Deviation.Relative / (Stepper.Dynamics == Dynamics.Waves ? DivisorOfWaves() : MixedOrder);

    /// <summary>The steps of the first run at which the two meet: for each frame the even one at or before it.</summary>
    public static int[] MeetingSteps(Evolution evolution) =>
        evolution.Steps < 2 ? [] : [.. evolution.MeasuredSteps.Select(step => Math.Max(2, step - step % 2)).Distinct()];

    /// <summary>For a run of at least two steps.</summary>
    public static Fin<StepEstimate> Begin(TimeStepper first, Phase start)
    {
        var steps = first.Evolution.Steps / 2;
        var evolution = first.Evolution with { End = first.Evolution.TimeAt(2 * steps), Steps = steps };
        return TimeStepper
            .Of(first.Model, first.Job with { Method = first.Job.Method with { Estimate = false } }, evolution)
            .Map(second => new StepEstimate(
                second with
                {
                    MostRounds = Rounds,
                },
                start,
                new Deviation(first.Model, start.U, first.Executor)
            ));
    }

    /// <summary>Catches up with the first run at one of the meeting steps.</summary>
    public Fin<StepEstimate> Meet(Phase first) =>
        Stepper
            .Advance(Phase, first.Index / 2)
            .Map(second => this with { Phase = second, Deviation = Deviation.With(first, second.U) });

    /// <summary>The trapezoidal rule delays a wave of frequency ω by the angle ω³τ²t/12, and is of second order while that is small.</summary>
    private double DivisorOfWaves()
    {
        var (frequency, time) = Deviation.Greatest;
        var delay = Math.Pow(frequency, 3) * Math.Pow(Stepper.Evolution.StepLength, 2) * time / 12;
        return LostPhase + (SecondOrder - LostPhase) / (1 + delay);
    }
}
