using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Solvers;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Multigrid;

public class SolverChoiceTests
{
    private const long Plenty = 1L << 40;

    [Theory]
    [InlineData(2, 100, Solver.Fine)]
    [InlineData(2, 1200, Solver.Multigrid)]
    [InlineData(3, 12, Solver.Fine)]
    [InlineData(3, 64, Solver.Multigrid)]
    public void AutoPicksBySize(int dimension, int width, Solver expected)
    {
        var choice = Choose(new Method { Solver = Solver.Auto }, dimension, width);
        Assert.Equal(expected, choice.Method.Solver);
        Assert.Empty(choice.Notes);
    }

    [Fact]
    public void AutoAvoidsTheDirectSolverOnALongContactSide()
    {
        var strip = new ProblemSize(Volume(2, 4) with { Grid = Grid.Unit(20_000, 2) }, Threads: 2, Plenty);
        Assert.Equal(Solver.Multigrid, SolverChoice.For(new Method { Solver = Solver.Auto }, strip).Method.Solver);
    }

    [Fact]
    public void AutoRecordsItsPickAndMeetsTheTolerance()
    {
        var pipeline = new ContactPipeline(new Method { Solver = Solver.Auto, Tolerance = 1e-6 });
        var solution = pipeline.Solve(Volume(3, 32)).Value();
        Assert.Equal(Solver.Multigrid, solution.Method.Solver);
        Assert.InRange(solution.ErrorEstimate!.Value, 0, 1e-6);
    }

    [Fact]
    public void OnlyALargeRunThatNamesNothingGetsTheHint()
    {
        var hinted = Choose(new Method(), 3, 64);
        Assert.Equal(Solver.Multiscale, hinted.Method.Solver);
        Assert.Contains("solver = \"auto\"", Assert.Single(hinted.Notes));
        Assert.Empty(Choose(new Method(), 2, 100).Notes);
        Assert.Empty(Choose(new Method { Solver = Solver.Multiscale }, 3, 64).Notes);
        Assert.Empty(Choose(new Method { Coarse = [8] }, 3, 64).Notes);
    }

    [Fact]
    public void ADefaultThatWouldNotFitGivesWayAndSaysSo()
    {
        var cramped = new ContactPipeline(new Method()) { MemoryLimit = 200_000_000 };
        var solution = cramped.Solve(Volume(3, 32)).Value();
        Assert.Equal(Solver.Multigrid, solution.Method.Solver);
        Assert.Contains("so multigrid was used", Assert.Single(solution.Notes));
        Assert.Empty(solution.Warnings);

        var named = cramped with { Method = new Method { Solver = Solver.Multiscale } };
        Assert.Contains("method.solver = \"auto\"", named.Solve(Volume(3, 32)).Faults());
    }

    [Fact]
    public void AVolumeIsComparedWithTightMultigrid()
    {
        var method = new Method { Solver = Solver.Multigrid, Compare = true };
        Assert.Equal(Solver.Fine, Choose(method, 3, 20).Reference!.Solver);
        Assert.Equal(Solver.Multigrid, Choose(method, 3, 100).Reference!.Solver);

        // The direct solver does not fit here.
        var cramped = new ContactPipeline(method) { MemoryLimit = 250_000_000 };
        var error = cramped.Solve(Volume(3, 24)).Value().Comparison!.Errors.Energy;
        var againstDirect = new ContactPipeline(method).Solve(Volume(3, 24)).Value().Comparison!.Errors.Energy;
        Assert.NotEqual(againstDirect, error);
        Measures.Close(againstDirect, error, 1e-3);
    }

    private static Problem Volume(int dimension, int width) =>
        new ScatteredVoxels(dimension, width, 3, 10, Scatter.Everywhere, false, false, 1).Build();

    private static SolverChoice Choose(Method method, int dimension, int width)
    {
        var grid = dimension == 2 ? Grid.Unit(width, width) : Grid.Unit(width, width, width);
        return SolverChoice.For(method, new ProblemSize(Volume(2, 4) with { Grid = grid }, Threads: 2, Plenty));
    }
}
