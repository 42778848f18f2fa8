using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// Estimates the reduced model's error by measuring it on a cheaper twin of the run: the model and the fine grid both
/// take fewer, longer steps, so that the error of those steps drops out of their difference. The twin has to follow
/// the run. Where that takes many steps, diffusion is measured in windows, as it forgets; waves forget nothing.
/// </summary>
/// <param name="Motion">The problem.</param>
/// <param name="Run">The stepper of the run.</param>
/// <param name="Checker">The method on the fine grid.</param>
internal sealed record SpaceEstimate(Motion Motion, TimeStepper Run, Method Checker)
{
    /// <summary>The offline stages take about as long as this many fine steps.</summary>
    private const int StepsOfOffline = 30;

    /// <summary>The run earns a fine step with so many of its own, beside what the estimate of the step's length takes.</summary>
    private const int StepsPerFineStep = 150;

    /// <summary>The rounds of the first step: few where both runs stop alike, and enough to match the run itself.</summary>
    private const int RoundsOfTwin = 4;
    private const int RoundsOfRun = 12;

    /// <summary>Steps on this many nodes in all take less time than a process needs to start.</summary>
    private const double NodesOfStart = 1.2e6;

    private const int LeastStepsPerFrame = 3;
    private const int StepsToFirstFrame = 6;

    /// <summary>A twin that fails to follow the run is tried again with this many times the steps.</summary>
    private const int Growth = 3;

    /// <summary>How far the twin may be from the run. What it lacks of a wave may be all error, unlike in diffusion.</summary>
    private const double DistanceInDiffusion = 0.15;
    private const double DistanceInWaves = 0.015;

    /// <summary>With this many steps while a wave crosses a coarse cell, the twin has the waves that the space cannot hold.</summary>
    private const double StepsPerCrossing = 8;

    private Evolution Evolution => Run.Evolution;

    private int Budget =>
        StepsOfOffline + Evolution.Steps / StepsPerFineStep + (int)(NodesOfStart / Motion.Body.Load.Length);

    private int Frames => Math.Min(Evolution.MeasuredSteps.Length, Budget / LeastStepsPerFrame);

    private int Window => Budget / Frames;

    private int Affordable => Window * Frames;

    /// <summary>What the space cannot hold of an uneven start soon decays, so it may show only in a frame that the twin skips.</summary>
    private bool MissesDecay =>
        Run.Dynamics == Dynamics.Diffusion
        && Frames < Evolution.MeasuredSteps.Length
        && Motion.Grid.Magnitude(Motion.Grid.Stiffness(Motion.Initial.U, Run.Executor)) > 0;

    /// <summary>The steps whose states the run has to keep.</summary>
    public int[] KeptSteps => Kept(Evolution);

    /// <summary>The greatest relative error over the frames, given the run's states at <see cref="KeptSteps"/>.</summary>
    public Fin<double> Of(Phase start, IReadOnlyDictionary<int, Phase> kept)
    {
        var run = new Twin(Evolution, kept, RoundsOfRun);
        return from twin in Run.Dynamics == Dynamics.Static ? run : Following(start, run, Affordable)
            let window = WindowOf(twin)
            from measured in Measured(twin, window)
            from whole in MissesDecay ? FirstFrame(start).Map(measured.Joined) : measured
            from slow in Run.Dynamics == Dynamics.Diffusion && window < twin.Evolution.Steps
                ? SlowError(start, whole)
                : 0.0
            select Math.Max(whole.Relative, slow);
    }

    private int WindowOf(Twin twin) =>
        Run.Dynamics switch
        {
            Dynamics.Static => 1,
            Dynamics.Diffusion when twin.Evolution.Steps > Affordable => Window,
            _ => twin.Evolution.Steps,
        };

    /// <summary>Windows show the error of what is fast, and a whole run of long steps that of what is slow.</summary>
    private Fin<double> SlowError(Phase start, Deviation fast) =>
        Unchecked(start, Affordable).Map(slow => Math.Min(slow.Relative, slow.RelativeTo(fast)));

    private Fin<Deviation> FirstFrame(Phase start)
    {
        var steps = Evolution.MeasuredSteps[0];
        var early = Evolution with { End = Evolution.TimeAt(steps), Steps = steps, Frames = 1 };
        return (this with { Run = Run with { Evolution = early } }).Unchecked(
            start,
            Math.Min(steps, StepsToFirstFrame)
        );
    }

    /// <summary>The error of a whole twin of so many steps, whether it follows the run or not.</summary>
    private Fin<Deviation> Unchecked(Phase start, int steps) =>
        Reduced(start, steps, _ => true).Bind(twins => Measured(twins[0], steps));

    private int[] Kept(Evolution evolution) =>
        [
            .. evolution
                .Spread(Frames)
                .SelectMany(step => new[] { step - Window, step - 1, step })
                .Where(step => step > 0)
                .Distinct(),
        ];

    /// <summary>The first twin, from this many steps up, that follows the run; at worst the run itself.</summary>
    private Fin<Twin> Following(Phase start, Twin run, int steps)
    {
        var enough =
            Run.Dynamics == Dynamics.Waves
                ? Frames * (int)Math.Ceiling(Math.Min(StepsThatResolveWaves(), Evolution.Steps) / Frames)
                : int.MaxValue;
        var taken = Math.Min(steps, Math.Max(enough, Affordable));
        if (2 * taken > Evolution.Steps && taken > Affordable || taken >= Evolution.Steps)
            return run;
        var frames = Array.ConvertAll(Evolution.Spread(Frames), step => run.Phases[step]);
        var sizes = frames.Aggregate(new Deviation(Run.Model, start.U, Run.Executor), (sum, phase) =>
            sum.With(phase, phase.U)
        );
        var allowed = Run.Dynamics == Dynamics.Waves ? DistanceInWaves : DistanceInDiffusion;
        bool Follows(Phase phase) =>
            taken >= enough || sizes.With(frames[phase.Index / (taken / Frames) - 1], phase.U).Relative <= allowed;
        return Reduced(start, taken, Follows)
            .Bind(twins => twins is [var twin] ? twin : Following(start, run, Growth * steps));
    }

    /// <summary>The reduced model with so many steps, or nothing if one of its frames is not accepted.</summary>
    private Fin<Twin[]> Reduced(Phase start, int steps, Func<Phase, bool> accepts)
    {
        var evolution = Evolution with { Steps = steps };
        var wanted = Kept(evolution).ToHashSet();
        var phases = new Dictionary<int, Phase>();
        var isRefused = false;
        bool KeepsAndStops(Phase phase)
        {
            if (wanted.Contains(phase.Index))
                phases[phase.Index] = phase;
            isRefused = phase.Index % (steps / Frames) == 0 && !accepts(phase);
            return isRefused;
        }
        return from stepper in TimeStepper.Of(Run.Model, Run.Job, evolution)
            from last in (stepper with { MostRounds = RoundsOfTwin }).After(start).Until(KeepsAndStops)
            select isRefused ? [] : new[] { new Twin(evolution, phases, RoundsOfTwin) };
    }

    /// <summary>Runs the fine grid to each frame of a twin, from the twin's own state if that is more than a window away.</summary>
    private Fin<Deviation> Measured(Twin twin, int window)
    {
        var frames = twin.Evolution.Spread(Frames);
        Fin<Check> Next(Check check)
        {
            var frame = frames[check.Done];
            Run.Job.Session.Report(check.Done, frames.Length);
            return from near in frame - check.Phase.Index > window
                    ? Starts.At(
                        check.Stepper,
                        frame - window,
                        Starts.Nodal(Run.Model, twin.Phases[frame - window], Run.Executor)
                    )
                    : check.Phase
                from fine in check.Stepper.Advance(near, frame)
                let reduced = Run.Model.Nodal(twin.Phases[frame].U, Run.Executor)
                select check with
                {
                    Phase = fine,
                    Deviation = check.Deviation.With(fine, reduced),
                    Done = check.Done + 1,
                };
        }
        var first =
            from stepper in Motion.FineStepper(Run.Job, Checker, twin.Evolution)
            from start in Starts.First(stepper, Motion.Initial)
            select new Check(
                stepper with
                {
                    MostRounds = twin.Rounds,
                },
                start,
                new Deviation(Motion.Grid, start.U, Run.Executor),
                0
            );
        return Unfolding
            .From(first, Next, check => check.Done < frames.Length ? check : null)
            .Until(_ => false)
            .Map(last => last.Deviation);
    }

    [MethodImpl(Jit.Hot)]
    private double StepsThatResolveWaves()
    {
        var medium = Motion.Body.Medium;
        var density = Motion.Body.Inertia.Density!;
        var mesh = ((ReducedModel)Run.Model).Space.Basis.Patches.Mesh;
        var shortest = double.MaxValue;
        for (var axis = 0; axis < medium.Grid.Dimension; axis++)
        {
            var kappa = medium.Component(axis, axis)!;
            var slowness = 0.0;
            for (var cell = 0; cell < density.Length; cell++)
                slowness += density[cell] > 0 ? Math.Sqrt(density[cell] / kappa[cell]) : 0;
            shortest = Math.Min(
                shortest,
                slowness / medium.Parts.Sizes.Sum() * medium.Grid.Size[axis] / mesh.Counts[axis]
            );
        }
        return StepsPerCrossing * Evolution.End / shortest;
    }

    /// <summary>Some states of the reduced model on a course of steps.</summary>
    private sealed record Twin(Evolution Evolution, IReadOnlyDictionary<int, Phase> Phases, int Rounds);

    private sealed record Check(TimeStepper Stepper, Phase Phase, Deviation Deviation, int Done);
}
