using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Composition;

/// <summary>Bad input gets a fault that names its key and its cause.</summary>
public class BadInputTests
{
    [Theory]
    [InlineData("floating", "no solution", "source=-0.5")]
    [InlineData("floating", "not unique", "source=0")]
    [InlineData("floating", "not unique", "source='4*cos(pi*x)'")]
    [InlineData("floating", "not unique", "source=-1", "boundary.xmin={ neumann = 1 }")]
    [InlineData("floating", "no solution: nothing holds", "boundary.ymin={ robin = 0 }")]
    [InlineData(
        "small",
        "kappa: must be positive and finite (from 1e-100 to 1e100), but is 1e-200 in cell (24, 0)",
        "kappa='(x < 0.5) + 1e-200'"
    )]
    [InlineData("small", "is -1 in cell (0, 12)", "kappa='1 - 2*(y > 0.25)'")]
    [InlineData("small", "is NaN in cell (0, 0)", "kappa='sqrt(x - 0.5)'")]
    [InlineData("mixed", "positive definite (from 1e-100 to 1e100), but is xx = ", "kappa.xy=30")]
    [InlineData("cube", "positive definite", "kappa={ xx = 1, yy = 1, zz = 1, xy = 0.8, xz = 0.8 }")]
    [InlineData("small", "source: is not finite", "source='log(x - 0.3)'")]
    [InlineData("small", "boundary.ymin.contact: is not finite", "boundary.ymin.contact='-1/x'")]
    [InlineData("mixed", "boundary.xmax.robin: must not be negative", "boundary.xmax.robin='y - 0.5'")]
    [InlineData(
        "small",
        "boundary.xmin: pieces 1 and 2 overlap",
        "boundary.xmin=[{ neumann = 1, where = 'y < 0.6' }, { dirichlet = 0, where = 'y > 0.5' }]"
    )]
    [InlineData(
        "small",
        "method.eigenvectors: is 50, but the smallest coarse cell has 49 nodes",
        "method.eigenvectors=50"
    )]
    [InlineData("small", "linearly dependent", "method.eigenvectors=40")]
    [InlineData("small", "linearly dependent", "method.coarse=48", "method.eigenvectors=2")]
    [InlineData("small", "method.coarse: is 49 along x", "method.coarse=49")]
    [InlineData("small", "method.layers: must be at least 1", "method.layers=0")]
    [InlineData("small", "method.tolerance: must be positive", "method.tolerance=0")]
    [InlineData("small", "method.c: must be positive", "method.c=-1")]
    [InlineData("small", "double precision", "kappa=1e-100", "source=1e300")]
    public void TheFaultNamesTheCause(string name, string message, params string[] settings)
    {
        var run = Cases.Load(name, settings);
        Assert.Contains(message, new ContactPipeline(run.Method).Solve(run.Problem).Faults());
    }

    [Fact]
    public void EveryFaultOfTheDataIsNamedAtOnce()
    {
        var run = Cases.Load("small", "kappa='x - 0.5'", "source='sqrt(-x)'", "boundary.ymax.dirichlet='log(x)'");
        var keys = new ContactPipeline(run.Method)
            .Check(run.Problem)
            .Faults()
            .Split('\n')
            .Select(line => line.Split(':')[0]);
        Assert.Equal(["kappa", "boundary.ymax.dirichlet", "source"], keys);
    }

    [Theory]
    [InlineData(Solver.Fine, 12_000, 12_000)]
    [InlineData(Solver.Multiscale, 12_000, 12_000)]
    [InlineData(Solver.Fine, 200, 200, 200)]
    [InlineData(Solver.Multiscale, 400, 400, 400)]
    [InlineData(Solver.Multiscale, int.MaxValue, int.MaxValue, int.MaxValue)]
    public void AGridThatCannotFitIsRefusedBeforeAnythingLargeIsAllocated(Solver solver, params int[] cells)
    {
        var problem = new Problem(
            Grid.Unit([.. cells]),
            1,
            1,
            [BoundaryPiece.Dirichlet(Side.YMax, 0), BoundaryPiece.Contact(Side.YMin, 0)]
        );
        var before = GC.GetAllocatedBytesForCurrentThread();
        var faults = new ContactPipeline(new Method { Solver = solver }) { MemoryLimit = 16_000_000_000 }
            .Solve(problem)
            .Faults();
        Assert.Matches(@"^cells: .* too large.* needs about \S+ GB.*(fewer|method)", faults);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000_000);
    }

    [Fact]
    public void ContactOnPartOfASideCountsTowardsTheFineSolversLimit()
    {
        var contact = BoundaryPiece.Contact(Side.YMin, 0) with { Where = Field.Of((x, _) => x > 0.01 ? 1 : 0) };
        var problem = new Problem(Grid.Unit(50_000, 1), 1, 1, [BoundaryPiece.Dirichlet(Side.YMax, 0), contact]);
        var pipeline = new ContactPipeline(new Method { Solver = Solver.Fine }) { MemoryLimit = long.MaxValue };
        Assert.Contains("46000 contact nodes", pipeline.Check(problem).Faults());
    }

    [Fact]
    public void RecordsThatDoNotFitTogetherAreFaults()
    {
        var problem = new Problem(
            Grid.Unit(4, 4),
            Conductivity.Tensor(1, 1, zz: 1),
            Field.Pixels([2, 2], [1, 2, 3]),
            [BoundaryPiece.Dirichlet(Side.ZMax, 0)]
        );
        var pipeline = new ContactPipeline(new Method { Coarse = [2, 2, 2] });
        Assert.Equal(
            ["kappa", "source", "boundary.zmax", "method.coarse"],
            pipeline.Solve(problem).Faults().Split('\n').Select(line => line.Split(':')[0])
        );
        Assert.StartsWith("cells:", pipeline.Steps(problem with { Grid = Grid.Unit(4, 0) }).Single().Faults());
    }

    [Fact]
    public void APieceThatHoldsNowhereIsAWarning() =>
        Assert.Contains(Cases.Solve("small", "boundary.xmin.where='y > 2'").Warnings, warning =>
            warning.StartsWith("boundary.xmin: `where`", StringComparison.Ordinal)
        );
}
