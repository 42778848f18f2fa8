using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Generators;
using Cem.Properties.Tests.Support;
using FsCheck.Xunit;
using LanguageExt;

namespace Cem.Properties.Tests.Cluster;

/// <summary>Several ranks give the answer of one.</summary>
[Properties(Arbitrary = [typeof(Scenarios)])]
public class RankProperties
{
    private const double Tolerance = 1e-7;

    private static readonly Method Multigrid = new() { Solver = Solver.Multigrid, Tolerance = Tolerance };

    [SeededProperty(15)]
    public void SlabsOfASolidAgreeWithOneProcess(Scenario scenario) =>
        Agree(scenario.Problem, Multigrid, 2 + scenario.Seed % 3);

    [SeededProperty(25)]
    public void SlabsWithVoidsAgreeWithOneProcess(Porous porous) =>
        Agree(porous.Scenario.Problem, Multigrid, 2 + porous.Scenario.Seed % 4);

    [Theory]
    [InlineData(3)]
    [InlineData(8)]
    public void AVolumeWhoseCoarseLevelsAreSpreadTakesFewMoreCycles(int ranks)
    {
        var problem = new Problem(
            Grid.Unit(59, 60, 61),
            Media.Inclusions(seed: 2, contrast: 1e4),
            Field.Of((x, y, z) => Math.Sin(7 * x + 5 * z) + y),
            [
                BoundaryPiece.Dirichlet(Side.YMax, 0),
                BoundaryPiece.Contact(Side.YMin, 0.1),
                BoundaryPiece.Contact(Side.ZMax, 0.1),
            ]
        );
        var (alone, shared) = Agree(problem, Multigrid with { Tolerance = 1e-4 }, ranks);
        Assert.InRange(shared.Cycles!.Value, 1, 1.3 * alone.Cycles!.Value);
    }

    [Theory]
    [InlineData("heat")]
    [InlineData("driven")]
    public void SlabsInTimeAgreeWithOneProcess(string name)
    {
        var problem = Cases
            .Load(name, "time.steps=8", "time.end=0.6", "time.probes=[[0.3,0.1],[0.7,0.52],[0.2,1]]")
            .Problem;
        var (alone, shared) = Agree(problem, Multigrid with { Compare = true }, 3);
        Measures.Close(alone.Time!.ErrorEstimate!.Value, shared.Time!.ErrorEstimate!.Value, 1e-3);
        static double[] Figures(Solution solution) =>
            [.. solution.Time!.History.SelectMany(row => (double[])[row.Energy, row.ContactForce, .. row.Probes])];
        Measures.Close(Figures(alone), Figures(shared), 1e-5);
        Assert.InRange(shared.Comparison!.Errors.L2, 0, 1e-5);
    }

    [SeededProperty(8)]
    public void ThePublishedMethodKeepsItsBitsAndSharesItsWork(Porous porous)
    {
        var scenario = porous.Scenario;
        var alone = scenario.Multiscale.Solve(scenario.Problem).Value();
        var shared = ThreadRanks.Run(3, ranks =>
            (scenario.Multiscale with { Ranks = ranks }).Solve(scenario.Problem).Value()
        );
        Assert.All(shared, solution => Assert.Equal<double>(alone.U, solution.U));
    }

    [Fact]
    public void AFaultThatOneRankSeesReachesAll()
    {
        var problem = Cases.Load("small").Problem;
        var nowhere = Field.Of((_, y) => y > 0.9 ? double.NaN : 1);
        Problem[] bad =
        [
            problem with
            {
                Kappa = nowhere,
            },
            problem with
            {
                Source = nowhere,
            },
            problem with
            {
                Boundary = [BoundaryPiece.Dirichlet(Side.XMin, nowhere)],
            },
        ];
        foreach (var faulty in bad)
            Assert.Single(Solve(faulty, Multigrid, 3).Select(outcome => outcome.Faults()).Distinct());
    }

    [Fact]
    public void MoreRanksThanLayersAreRefused() =>
        Assert.Contains(
            "start fewer ranks",
            Solve(Cases.Load("small").Problem with { Grid = Grid.Unit(8, 2) }, Multigrid, 4)[0].Faults(),
            StringComparison.Ordinal
        );

    [Fact]
    public void TheFineSolverSaysThatItCannotUseTheRanks() =>
        Assert.Contains(
            "cannot use several ranks",
            Assert.Single(Solve(Cases.Load("small").Problem, new Method { Solver = Solver.Fine }, 2)[0].Value().Notes),
            StringComparison.Ordinal
        );

    [Fact]
    public void TheNodeLimitAndTheMemoryAreThoseOfOneRank()
    {
        var problem = Cases.Load("cube").Problem with { Grid = Grid.Unit(2048, 2048, 2048) };
        var faults = ThreadRanks.Run(64, ranks =>
            new ContactPipeline(Multigrid) { Ranks = ranks, MemoryLimit = 64_000_000_000 }
                .Check(problem)
                .Faults()
        );
        Assert.Matches(@"needs about 2\d(\.\d)? GB of memory, and 1 GB is available", faults[0]);
    }

    private static Fin<Solution>[] Solve(Problem problem, Method method, int count) =>
        ThreadRanks.Run(count, ranks =>
            new ContactPipeline(method) { Executor = Executor.Sequential, Ranks = ranks }.Solve(problem)
        );

    private static (Solution Alone, Solution Shared) Agree(Problem problem, Method method, int count)
    {
        var tolerance = method.Tolerance!.Value;
        var alone = new ContactPipeline(method).Solve(problem).Value();
        var slabs = Array.ConvertAll(Solve(problem, method, count), outcome => outcome.Value());
        var layer = problem.Grid.NodeCount / (problem.Grid.Cells[^1] + 1);
        var u = new double[alone.U.Length];
        foreach (var slab in slabs)
        {
            Assert.True(slab.Converged);
            Assert.True(slab.U.Length <= layer * ((problem.Grid.Cells[^1] + 1) / count + 3));
            slab.U.CopyTo(u, layer * slab.Problem.Grid.FirstLayer);
        }
        var shared = slabs[0];
        var difference = Norms.Energy(problem, [.. u.Zip(alone.U, (a, b) => a - b)]).Value();
        Assert.Equal(alone.U.Select(double.IsNaN), u.Select(double.IsNaN));
        Assert.InRange(difference, 0, 2 * tolerance * alone.EnergyNorm);
        Measures.Close(alone.EnergyNorm, shared.EnergyNorm, 2 * tolerance);
        Assert.InRange(
            alone.Fluxes.Minus(shared.Fluxes).Append(alone.ContactForce - shared.ContactForce).Greatest(),
            0,
            100 * tolerance * (alone.Fluxes.Greatest() + alone.ContactForce)
        );
        Assert.Equal(alone.Voids, shared.Voids);
        Assert.Equal(alone.Warnings.Length, shared.Warnings.Length);
        Assert.Equal(alone.ContactNodes.Length, slabs.Sum(slab => slab.ContactNodes.Length));
        return (alone, shared);
    }
}
