using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Time;

/// <summary>Problems in time whose answers are known.</summary>
public class TimeCaseTests
{
    private const string Sieve = """
        cells = [32, 32]
        kappa = "(hypot(x - 0.37, y - 0.62) > 0.1 or hypot(x - 0.37, y - 0.62) < 0.04) * (1 + 9*(x > 0.6))"
        capacity = 1
        source = "-3*sin(4*t) + x"
        boundary = { ymax = { dirichlet = 0 }, ymin = { contact = -0.02, bound = "lower" }, xmin = { contact = "0.01 + 0.01*t" } }
        time = { end = 1.5, steps = 30 }

        """;

    [Theory]
    [InlineData("heat", "fine", 1e-6)]
    [InlineData("wave", "fine", 1e-6)]
    [InlineData("driven", "fine", 1e-6)]
    [InlineData("bar", "fine", 1e-6)]
    [InlineData("heat", "multigrid", 1e-4)]
    [InlineData("wave", "multigrid", 1e-4)]
    [InlineData("driven", "multigrid", 1e-4)]
    [InlineData("bar", "multigrid", 1e-4)]
    public void ACaseMatchesTheIndependentImplementation(string name, string solver, double tolerance)
    {
        var solution = Cases.Solve(name, $"method.solver={solver}", "method.estimate=false");
        var time = solution.Problem.Time!;
        var forces = solution.Time!.History.Select(row => row.ContactForce).ToArray();
        double Expected(string key) => Cases.Expected(name, "fine").GetProperty(key).GetDouble();
        Assert.True(solution.Converged);
        Close(Expected("energy_norm"), solution.EnergyNorm, tolerance);
        Close([Expected("u_min"), Expected("u_max")], [solution.U.Min(), solution.U.Max()], tolerance);
        Close(Expected("impulse"), forces.Sum() * time.End / time.Steps, tolerance);
        Close(Expected("greatest_force"), forces.Max(), tolerance);
    }

    [Fact]
    public void TheBarHasItsClosedFormPressureAndKeepsItsEnergy()
    {
        const double width = 0.02;
        var history = Cases.Solve("bar").Time!.History;

        // A step's force is the mean over the step.
        double Exact(HistoryRow row) => row.Time - 0.005 is > 1 and < 2 ? 0.5 : 0;
        var error = history.Sum(row => Math.Abs(row.ContactForce / width - Exact(row))) / history.Sum(Exact);
        Assert.InRange(error, 0, 0.04);
        Assert.InRange(history[^1].Energy / (width / 8), 0.99, 1);
    }

    [Fact]
    public void TheReducedModelOfHeatIsWithinTwoPercentAndSaysSo()
    {
        var solution = Cases.Solve("heat", "method.compare=true");
        var error = solution.FrameError(Cases.Solve("heat", "method.solver=fine"));
        Assert.InRange(error, 1e-3, 0.02);
        Close(error, solution.Comparison!.Errors.Energy, 1e-9);
        Assert.InRange(solution.ErrorEstimate!.Value, error / 2, 2 * error);
        Assert.Empty(solution.Warnings);
        Assert.Empty(solution.Notes);
    }

    [Theory]
    [InlineData(300)]
    [InlineData(2400)]
    public void WavesThatTheSpaceCannotHoldGetAWarning(int steps)
    {
        var solution = Cases.Solve(
            "wave",
            "method={coarse=8, eigenvectors=4, layers=3, compare=true}",
            $"time.steps={steps}"
        );
        var error = solution.Comparison!.Errors.Energy;
        Assert.InRange(error, 0.05, 0.2);
        Assert.InRange(solution.ErrorEstimate!.Value, error / 2, 2 * error);
        Assert.Contains(solution.Warnings, warning =>
            warning.Contains("reduced model") && warning.Contains("method.solver")
        );
    }

    [Theory]
    [InlineData("sin(2*pi*t)*(3*y - 2*x)")]
    [InlineData("sin(200*pi*t)*(3*y - 2*x)")]
    public void ALongDiffusionIsEstimatedFromAShorterTwin(string source)
    {
        var solution = Cases.Solve("heat", $"source='{source}'", "time.steps=4000", "method.compare=true");
        var error = solution.Comparison!.Errors.Energy;
        Assert.InRange(solution.ErrorEstimate!.Value, error / 2, 2 * error);
    }

    [Fact]
    public void AnErrorThatOnlyTheFirstFramesShowIsFound()
    {
        var solution = Cases.Solve(
            "heat",
            "cells=[160,160]",
            "kappa=1",
            "source=0",
            "time={end=0.03, steps=200, frames=200, initial='-y*(1 - y)*(1 + 0.3*sin(70*x))'}",
            "method.compare=true"
        );
        var error = solution.Comparison!.Errors.Energy;
        Assert.InRange(error, 0.2, 1);
        Assert.InRange(solution.ErrorEstimate!.Value, error / 2, 2 * error);
    }

    [Theory]
    [InlineData("heat", 20, true)]
    [InlineData("heat", 160, false)]
    [InlineData("wave", 20, true)]
    [InlineData("driven", 40, true)]
    [InlineData("bar", 60, true)]
    public void TheStepEstimateIsWithinThreeAndWarnsOfLongSteps(string name, int steps, bool warns)
    {
        Solution With(int count) => Cases.Solve(name, "method.solver=fine", $"time.steps={count}");
        var solution = With(steps);
        var error = solution.FrameError(With(12 * steps));
        Assert.InRange(solution.Time!.ErrorEstimate!.Value, error / 3, 3 * error);
        Assert.Equal(warns, solution.Warnings.Any(warning => warning.Contains("time.steps")));
    }

    [Theory]
    [InlineData("1 + 50*sin(2*pi*t*100)^2")]
    [InlineData("1 + 9000*(abs(t - 0.503) < 0.001)")]
    [InlineData("1 + 50*sin(2*pi*t*100 + 0*x)^2")]
    public void DataThatHideBetweenTheStepsGetAWarning(string source)
    {
        var solution = Cases.Solve(
            "heat",
            "method.solver=fine",
            "cells=[8,8]",
            $"source='{source}'",
            "time={end=1, steps=100}"
        );
        Assert.Contains(solution.Warnings, warning => warning.Contains("source changes faster"));
    }

    [Fact]
    public void TheReducedModelFollowsDataThatAreNoSumOfTermsAndSaysThatItIsSlower()
    {
        var solution = Cases.Solve(
            "driven",
            "density=0",
            "time={end=2, steps=40}",
            "boundary.ymax.dirichlet='0.1*sin(3*t*x)'",
            "boundary.xmax.neumann='sin(y*t)'",
            "method={coarse=[9,5], eigenvectors=4, layers=3, compare=true}"
        );
        Assert.InRange(solution.Comparison!.Errors.Energy, 0, 0.02);
        Assert.Equal(
            ["boundary.xmax.neumann", "boundary.ymax.dirichlet", "boundary.ymin.contact", "source"],
            solution.Notes.Where(note => note.Contains("slower")).Select(note => note.Split(' ')[0]).Order()
        );
    }

    [Theory]
    [InlineData("{ solver = 'multigrid' }", 1e-4)]
    [InlineData("{ coarse = 4, layers = 3, source_corrector = true }", 0.02)]
    public void VoidsALooseGrainAndBothBoundsWorkInEverySolver(string method, double tolerance)
    {
        var fine = Motions.Solve(Sieve);
        var other = Motions.Solve($"{Sieve}method = {method}");
        Assert.Equal(0, fine.Voids.LeftOut);
        Assert.Contains(fine.U, double.IsNaN);
        Assert.All(fine.Time!.Frames, frame =>
            Assert.InRange(frame.U[0], -0.02 - 1e-12, 0.01 + 0.01 * frame.Time + 1e-12)
        );
        Assert.Contains(fine.Time.Frames, frame => frame.U[0] == -0.02);
        Assert.Contains(fine.Time.Frames, frame => frame.U[0] > 0.01);

        // The grain keeps what its source gives it.
        Close(0.75 * (Math.Cos(6) - 1) + 0.37 * 1.5, fine.U[20 * 33 + 12], 0.05);
        Assert.InRange(other.FrameError(fine), 0, tolerance);
        Close(fine.U[20 * 33 + 12], other.U[20 * 33 + 12], tolerance);
    }

    [Theory]
    [InlineData("fine")]
    [InlineData("multigrid")]
    [InlineData("multiscale")]
    public void ALargeConstantChangesNothingElse(string solver)
    {
        Solution At(double level) =>
            Cases.Solve(
                "heat",
                $"method.solver={solver}",
                "time.steps=20",
                $"time.initial={level}",
                $"boundary.ymax.dirichlet={level}",
                $"boundary.ymin.contact={level}"
            );
        var plain = At(0);
        var warm = At(300);
        Close(plain.U, [.. warm.U.Select(u => u - 300)], 1e-6);
        Close(plain.Time!.History[^1].Energy, warm.Time!.History[^1].Energy, 1e-6);
        Close(plain.Time.ErrorEstimate!.Value, warm.Time.ErrorEstimate!.Value, 1e-3);
    }

    [Theory]
    [InlineData("fine")]
    [InlineData("multigrid")]
    [InlineData("multiscale")]
    public void FreeFlightIsExactAndGetsNoWarning(string solver)
    {
        var solution = Motions.Solve(
            $$"""
            cells = [24, 24]
            kappa = "1 + 99*(x > y)"
            density = 2
            source = -2
            boundary = { ymin = { contact = -9, bound = "lower" } }
            time = { end = 2, steps = 10, initial = 5, velocity = 3, probes = [[0.31, 1]] }
            method = { solver = "{{solver}}", coarse = 6, layers = 2 }
            """
        );
        Assert.All(solution.Time!.History, row =>
            Close(5 + 3 * row.Time - row.Time * row.Time / 2, row.Probes[0], 1e-4)
        );
        Assert.Empty(solution.Warnings);
    }

    [Fact]
    public void TheFluxesOfTheLastStepBalanceTheSourceAndWhatIsStored()
    {
        var solution = Cases.Solve("driven", "density=0", "source=1", "time={end=0.3, steps=10, frames=10}");
        var frames = solution.Time!.Frames;
        var capacity = Motions.Lumped(solution.Problem.Grid, 0.5);
        var stored = capacity
            .Select((c, node) => c * (3 * frames[^1].U[node] - 4 * frames[^2].U[node] + frames[^3].U[node]) / 0.06)
            .Sum();
        Close(1.5 - stored, solution.Fluxes.Sum(), 1e-9);
        Close(solution.ContactForce, solution.Fluxes[(int)Side.YMin], 1e-9);
        Assert.InRange(solution.Kkt.Complementarity, 0, 1e-9);
    }

    [Fact]
    public void OneBasisServesEveryStepLengthAndSource()
    {
        var run = Cases.Load("heat", "time.steps=4", "method.estimate=false");
        var pipeline = new ContactPipeline(run.Method);
        Assert.True(pipeline.Solve(run.Problem).Value().Ran("basis"));
        var other = pipeline
            .Solve(run.Problem with { Source = 1, Time = run.Problem.Time! with { Steps = 9 } })
            .Value();
        Assert.False(other.Ran("basis") || other.Ran("reduced mass") || other.Ran("time estimate"));
        Assert.Null(other.ErrorEstimate ?? other.Time!.ErrorEstimate);
    }

    [Fact]
    public void StatesAreLazyAndARunCanBeExtendedWithAnotherSolver()
    {
        var run = Cases.Load("heat", "time={end=1e4, steps=1000000}");
        var reduced = new ContactPipeline(run.Method);
        var fine = reduced with { Method = new Method { Solver = Solver.Fine } };
        var exact = fine.Evolve(run.Problem).Take(30).Select(state => state.Value()).ToArray();
        var shorter = run.Problem with { Time = run.Problem.Time! with { End = 0.3, Steps = 30 } };
        Close(exact[^1].U, fine.EvolveFrom(shorter, exact[9]).Last().Value().U, 1e-10);
        Close(exact[^1].U, reduced.EvolveFrom(shorter, exact[27]).Last().Value().U, 0.02);
        Assert.Contains(
            "steps of 0.01",
            fine.EvolveFrom(shorter with { Time = shorter.Time with { Steps = 31 } }, exact[9]).Single().Faults()
        );
    }

    [Fact]
    public void AStateOutlivesTheCancellationOfItsRun()
    {
        var run = Cases.Load("heat", "time.steps=5");
        var pipeline = new ContactPipeline(run.Method);
        using var stop = new CancellationTokenSource();
        using var states = pipeline.Evolve(run.Problem, stop.Token).GetEnumerator();
        Assert.True(states.MoveNext());
        var first = states.Current.Value();
        stop.Cancel();
        Assert.Throws<OperationCanceledException>(() => states.MoveNext());
        Assert.Equal<double>(pipeline.States(run.Problem)[0].U, first.U);
        Assert.Equal(5, pipeline.EvolveFrom(run.Problem, first).Last().Value().Step);
    }

    [Fact]
    public void ALongerRunKeepsNoLongerATrace()
    {
        int Entries(int steps) => Cases.Solve("bar", $"time.steps={steps}").Trace.Stages.Length;
        Assert.Equal(Entries(40), Entries(400));
    }
}
