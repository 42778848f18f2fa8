using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Stages;

/// <summary>Problems on which contact solvers are known to flip, stall or give NaN, each with every solver.</summary>
public class HardCaseTests
{
    private static readonly Problem Plain = new(
        Grid.Unit(24, 24),
        Field.Of((x, y) => Math.Sin(23 * x + 5 * y) * Math.Cos(17 * y - 3 * x) > 0.55 ? 1e4 : 1),
        1,
        [BoundaryPiece.Dirichlet(Side.YMax, 0), BoundaryPiece.Contact(Side.YMin, 0)]
    );

    public static TheoryData<string> Solvers => ["fine", "rebuilt", "fixed", "chosen"];

    [Theory, MemberData(nameof(Solvers))]
    public void NoLoadConvergesAtOnceWithNoNaN(string solver)
    {
        var solution = Solve(solver, Plain with { Source = 0 });
        Assert.Equal([0], solution.ActiveCounts());
        Assert.Equal(
            (0, 0, 0, new Kkt(0, 0, 0)),
            (solution.U.Greatest(), solution.EnergyNorm, solution.ErrorEstimate, solution.Kkt)
        );
        Assert.Equal(new Errors(0, 0, 0), solution.Comparison!.Errors);
    }

    [Theory, MemberData(nameof(Solvers))]
    public void ATinyLoadActsLikeALargeOne(string solver)
    {
        Assert.Equal([0], Solve(solver, Plain with { Source = -1e-17 }).ActiveCounts());
        var (tiny, unit) = (Solve(solver, Plain with { Source = 1e-17 }), Solve(solver, Plain));
        Assert.Equal(unit.ActiveCounts(), tiny.ActiveCounts());
        Close(unit.U, [.. tiny.U.Select(u => 1e17 * u)], 1e-6);
    }

    [Theory, MemberData(nameof(Solvers))]
    public void ABodyThatRestsOnTheObstacleWithNoForceDoesNotFlip(string solver)
    {
        foreach (var source in (double[])[0, 1e-17, -1e-17])
        {
            var solution = Solve(
                solver,
                Plain with
                {
                    Source = source,
                    Boundary = [BoundaryPiece.Dirichlet(Side.YMax, 0.7), BoundaryPiece.Contact(Side.YMin, 0.7)],
                }
            );
            Assert.Equal([0], solution.ActiveCounts());
            Assert.All(solution.U, u => Assert.Equal(0.7, u));
        }
    }

    [Theory]
    [InlineData("fine")]
    [InlineData("chosen")]
    public void GrazingContactEndsAtTheExactSolution(string solver)
    {
        // u = y² − y⁴ has neither value nor flux on the obstacle, and is exact at the nodes.
        var solution = Solve(solver, Plain with { Kappa = 1, Source = Field.Of((_, y) => 12 * y * y - 2) });
        Close(
            [.. solution.U.Select((_, node) => Math.Pow(node / 25 / 24.0, 2) - Math.Pow(node / 25 / 24.0, 4))],
            solution.U,
            1e-4
        );
        Assert.True(solver != "fine" || solution.Iterations.Length == 1);
    }

    [Theory, MemberData(nameof(Solvers))]
    public void ContactMayHoldEverywhereAtOneNodeOrNowhere(string solver)
    {
        int Active(Field gap) =>
            Solve(
                solver,
                Plain with
                {
                    Boundary = [Plain.Boundary[0], BoundaryPiece.Contact(Side.YMin, gap)],
                }
            ).Contact.ActiveCount;
        Assert.Equal(25, Active(-1));
        Assert.Equal(24, Active(Field.Of((x, _) => x == 0.5 ? 9 : -1)));
        Assert.Equal(1, Active(Field.Of((x, _) => x == 0.5 ? 0 : 9)));
        Assert.Equal(0, Active(9));
        Assert.Empty(Solve(solver, Plain with { Boundary = [Plain.Boundary[0]] }).ContactNodes);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 40)]
    [InlineData(40, 1)]
    [InlineData(2, 3)]
    [InlineData(1, 1, 1)]
    [InlineData(9, 1, 14)]
    public void TheSmallestAndThinnestGridsAreSolved(params int[] cells)
    {
        foreach (var space in Enum.GetValues<Space>())
        {
            var problem = Plain with
            {
                Grid = Grid.Unit([.. cells]),
                Source = Field.Of((x, _) => Math.Cos(5 * x) - 0.1),
            };
            var solution = new ContactPipeline(new Method { Space = space, Compare = true }).Solve(problem).Value();
            Assert.True(solution.Converged);
            Assert.InRange(solution.Comparison!.Errors.Energy, 0, 1e-4);
        }
    }

    [Fact]
    public void TheIterationCapKeepsTheLastIterate()
    {
        var (capped, whole) = (Cases.Solve("small", "method.max_iterations=2"), Cases.Solve("small"));
        Assert.Equal(Termination.IterationLimit, capped.Outcome);
        Assert.Equal(whole.ActiveCounts()[..3], capped.ActiveCounts());
        Assert.Equal<double>(whole.Iterations[2].Contact.U, capped.Contact.U);
        Assert.True(capped.Kkt.NegativeMultiplier > 0);
        Assert.Contains(capped.Warnings, warning => warning.Contains("method.max_iterations"));
    }

    [Fact]
    public void ACycleWithNoRemedyIsReported()
    {
        var pipeline = new ContactPipeline(
            new Method
            {
                Solver = Solver.Fine,
                Multiplier = Multiplier.Difference,
                Estimate = false,
            }
        )
        {
            ActiveSet = (request, _) => new ActiveSet([.. request.State.Active.Select(active => !active)]),
        };
        var solution = pipeline.Solve(Plain).Value();
        Assert.Equal(Termination.Cycled, solution.Outcome);
        Assert.Equal([0, 25], solution.ActiveCounts());
    }

    private static Solution Solve(string solver, Problem problem)
    {
        var named = new Method
        {
            Coarse = [4],
            Eigenvectors = 4,
            Layers = 3,
        };
        var method = solver switch
        {
            "fine" => new Method { Solver = Solver.Fine },
            "rebuilt" => named,
            "fixed" => named with { Space = Space.Fixed },
            _ => new Method(),
        };
        var solution = new ContactPipeline(method with { Compare = true }).Solve(problem).Value();
        Assert.True(solution.Converged);
        return solution;
    }
}
