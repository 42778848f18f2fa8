using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Multigrid;

/// <summary>Multigrid on the cases with known answers, and as a part of the pipeline.</summary>
public class MultigridTests
{
    private static readonly ContactPipeline Pipeline = new(new Method { Solver = Solver.Multigrid });

    private static readonly Problem Grains = new ScatteredVoxels(
        2,
        60,
        6,
        3,
        Scatter.Everywhere,
        false,
        false,
        1
    ).Build();

    [Theory]
    [InlineData("analytic")]
    [InlineData("cube")]
    [InlineData("cycling")]
    [InlineData("floating")]
    [InlineData("mixed")]
    [InlineData("small")]
    [InlineData("uneven")]
    [InlineData("wavy")]
    public void MatchesTheSeparateImplementation(string name)
    {
        var expected = Cases.Expected(name, "fine");
        int[] counts = [.. expected.GetProperty("active").EnumerateArray().Select(count => count.GetInt32())];
        Solution Solve(string compare) =>
            Cases.Solve(
                name,
                "method.solver=multigrid",
                "method.tolerance=1e-8",
                "method.multiplier=residual",
                compare
            );
        var solution = Solve("method.compare=false");
        Assert.True(solution.Converged);
        Assert.Empty(solution.Warnings);
        Assert.Equal(counts[^1], solution.Contact.ActiveCount);
        Close(expected.GetProperty("energy_norm").GetDouble(), solution.EnergyNorm, 1e-6);
        Close(expected.GetProperty("u_min").GetDouble(), solution.U.Min(), 1e-6);
        Close(expected.GetProperty("u_max").GetDouble(), solution.U.Max(), 1e-6);
        Close(expected.GetProperty("contact_force").GetDouble(), solution.ContactForce, 1e-6);

        var compared = Solve("method.compare=true");
        Assert.Equal(counts, compared.ActiveCounts());
        Assert.All(compared.Iterations, iterate => Assert.InRange(iterate.Errors!.Energy, 0, 2e-8));
    }

    [DataTheory]
    [InlineData("paper-1")]
    [InlineData("spe10")]
    public void MatchesTheSeparateImplementationOnRealMedia(string name) => MatchesTheSeparateImplementation(name);

    [Fact]
    public void GivesWestergaardsPressureOnAWavySurface()
    {
        var solution = Cases.Solve("wavy", "method.solver=multigrid", "cells=[256, 512]");
        var edge = Math.Pow(Math.Sin(0.2 * Math.PI), 2);
        var mean = 0.02 * Math.PI * edge;
        double Exact(double x) =>
            2 * mean * Math.Cos(Math.PI * x) * Math.Sqrt(Math.Max(0, edge - Math.Pow(Math.Sin(Math.PI * x), 2))) / edge;
        var errors = solution.Contact.Lambda.Select((lambda, node) => Math.Abs(lambda - Exact(node / 512.0)));
        Assert.InRange(errors.Average(), 0, 0.005 * mean);
        Close(0.5 * mean, solution.ContactForce, 1e-4);
    }

    [Theory]
    [InlineData(2, 400)]
    [InlineData(3, 50)]
    public void NoBitDependsOnTheThreads(int dimension, int width)
    {
        var problem = new ScatteredVoxels(dimension, width, 4, 10, Scatter.Everywhere, true, false, 2).Build();
        Solution With(int threads) =>
            (Pipeline with { Executor = Executor.Threads(threads), Memo = new(0) }).Solve(problem).Value();
        Assert.Equal<double>(With(1).U, With(3).U);
    }

    [Theory]
    [InlineData(3, 40, 8, 35)]
    [InlineData(3, 40, -8, 35)]
    [InlineData(3, 24, 10, 40)]
    [InlineData(2, 200, 13, 70)]
    public void ContrastCostsFewCycles(int dimension, int width, int decades, int most)
    {
        var problem = new ScatteredVoxels(dimension, width, decades, 3, Scatter.Everywhere, false, false, 3).Build();
        var solution = Pipeline.Solve(problem).Value();
        Assert.True(solution.Converged);
        Assert.InRange(solution.Cycles!.Value, 1, most);
    }

    /// <summary>Here a grain that touches shares an aggregate with one that does not.</summary>
    [Fact]
    public void AGrainThatTouchesHoldsNoOtherStill()
    {
        var problem = new ScatteredVoxels(3, 24, 8, 10, Scatter.Everywhere, false, false, 74).Build();
        var solution = (Pipeline with { Method = Pipeline.Method with { Tolerance = 1e-6 } }).Solve(problem).Value();
        Assert.InRange(solution.Cycles!.Value, 1, 60);
    }

    [Fact]
    public void SolvesGridsOfAFewCells()
    {
        BoundaryPiece[] sides = [BoundaryPiece.Contact(Side.YMin, 300), BoundaryPiece.Dirichlet(Side.XMax, 300.02)];
        var direct = Pipeline with { Method = new Method { Solver = Solver.Fine } };
        foreach (
            var grid in (Grid[])
                [Grid.Unit(1, 1), Grid.Unit(1, 3), Grid.Unit(2, 1), Grid.Unit(1, 1, 1), Grid.Unit(1, 2, 3)]
        )
        foreach (var source in (double[])[-3, 0.1, 0.3, 0.7, 1, 7])
        {
            var problem = new Problem(grid, 1, source, [.. sides]);
            Assert.InRange(Pipeline.Solve(problem).Value().ErrorAgainst(direct.Solve(problem).Value()), 0, 2e-4);
        }
    }

    [Fact]
    public void ANewLoadReusesTheHierarchy()
    {
        var pipeline = Pipeline with { Memo = new() };
        var solutions = pipeline.SolveEach(Grains, [1, 2]).Select(solution => solution.Value()).ToArray();
        Assert.Equal([true, false], solutions.Select(solution => solution.Ran("multigrid hierarchy")));
        var fresh = (Pipeline with { Memo = new(0) }).Solve(Grains with { Source = 2 }).Value();
        Assert.Equal<double>(fresh.U, solutions[1].U);
    }

    [Fact]
    public void AStepKeepsItsValuesAfterLaterOnesAreTaken()
    {
        var atOnce = Pipeline.Steps(Grains).Select(step => step.Value().U).ToArray();
        var afterwards = Pipeline.Steps(Grains).ToList();
        Assert.InRange(atOnce.Length, 4, 20);
        for (var k = atOnce.Length - 1; k >= 0; k--)
            Assert.Equal<double>(atOnce[k], afterwards[k].Value().U);
    }

    [Fact]
    public void AStageThatKeepsAWrongSetGetsThatSetsSolutionAndAWarning()
    {
        var frozen = Pipeline with { ActiveSet = (request, _) => new ActiveSet(request.State.Active) };
        var solution = frozen.Solve(Grains).Value();
        var direct = (frozen with { Method = new Method { Solver = Solver.Fine } }).Solve(Grains).Value();
        Assert.Equal(Termination.Stalled, solution.Outcome);
        Assert.InRange(solution.ErrorAgainst(direct), 0, 2e-4);
        Close(direct.ErrorEstimate!.Value, solution.ErrorEstimate!.Value, 0.1);
    }

    [Fact]
    public void ARunThatIsCutShortStatesItsErrorFromBelow()
    {
        var cut = (Pipeline with { Method = Pipeline.Method with { MaxIterations = 2 } }).Solve(Grains).Value();
        Assert.Equal(Termination.IterationLimit, cut.Outcome);
        var error = cut.ErrorAgainst(Pipeline.Solve(Grains).Value());
        Assert.InRange(cut.ErrorEstimate!.Value, error / 4, error);
    }

    [Fact]
    public void AToleranceBelowRoundingIsMissedAndSaidToBe()
    {
        var solution = (Pipeline with { Method = Pipeline.Method with { Tolerance = 1e-18 } }).Solve(Grains).Value();
        Assert.Equal(Termination.ToleranceMissed, solution.Outcome);
        Assert.InRange(solution.ErrorEstimate!.Value, 1e-16, 1e-10);
        Assert.Contains("raise method.tolerance", Assert.Single(solution.Warnings));
    }

    [Fact]
    public void ContactThatOnlyGrazesEndsAtOnce()
    {
        var grazing = new Problem(
            Grid.Unit(50, 50),
            1,
            0,
            [
                BoundaryPiece.Dirichlet(Side.XMin, 0),
                BoundaryPiece.Dirichlet(Side.XMax, 1),
                BoundaryPiece.Contact(Side.YMin, Field.Of((x, _, _) => x)),
            ]
        );
        var solution = Pipeline.Solve(grazing).Value();
        Assert.True(solution.Converged);
        Assert.InRange(solution.Iterations.Length, 1, 25);
        Close(1, solution.EnergyNorm, 1e-7);
    }

    [Fact]
    public void NothingToSolveTakesNoCycle()
    {
        var solution = Pipeline.Solve(Grains with { Source = 0 }).Value();
        Assert.Equal((true, 0, 0), (solution.Converged, solution.Cycles, solution.U.Greatest()));
    }

    [Fact]
    public void ProgressRisesToTheEnd()
    {
        var reports = new List<StageProgress>();
        (Pipeline with { Progress = reports.Add, Executor = Executor.Sequential }).Solve(Grains).Value();
        int[] done = [.. reports.Where(report => report.Stage == "multigrid cycles").Select(report => report.Done)];
        Assert.Equal(done.Order(), done);
        Assert.InRange(done[0], 0, 30);
        Assert.Equal(100, done[^1]);
    }
}
