using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;
using FsCheck;
using FsCheck.Fluent;

namespace Cem.Properties.Tests.Multigrid;

/// <summary>Multigrid ends, near the direct solution, and says how near.</summary>
public class MultigridProperties
{
    private static readonly Arbitrary<double> Tolerances = Gen.Elements(1e-2, 1e-4, 1e-4, 1e-6).ToArbitrary();

    [SeededProperty(25)]
    public Property MeetsTheKktConditions() => Laws.Kkt(Multigrid);

    [SeededProperty(25)]
    public Property Converges() => Laws.Convergence(Multigrid);

    [SeededProperty(150)]
    public Property IsWithinTwiceItsToleranceOnGeneratedProblems() =>
        Prop.ForAll(Scenario.Arbitrary, Tolerances, (scenario, tolerance) => IsNear(scenario.Problem, tolerance));

    [SeededProperty(150)]
    public Property IsWithinTwiceItsToleranceOnScatteredVoxels() =>
        Prop.ForAll(ScatteredVoxels.Arbitrary, Tolerances, (voxels, tolerance) => IsNear(voxels.Build(), tolerance));

    [SeededProperty(30)]
    public Property UnitsDoNotMatter() =>
        Prop.ForAll(Scenario.Arbitrary, Gen.Elements(1e-90, 1e-15, 1e15, 1e90).ToArbitrary(), (scenario, unit) =>
        {
            var pipeline = Multigrid(new Method { Tolerance = 1e-7 });
            var scaled = pipeline.Solve(scenario.Build(unit)).Value();
            Assert.True(scaled.Converged);
            Assert.InRange(scaled.ErrorAgainst(pipeline.Solve(scenario.Problem).Value()), 0, 4e-7);
        });

    private static ContactPipeline Multigrid(Method method) =>
        new(method with { Solver = Solver.Multigrid }) { Executor = Executor.Sequential };

    private static void IsNear(Problem problem, double tolerance)
    {
        var pipeline = Multigrid(new Method { Tolerance = tolerance });
        var solution = pipeline.Solve(problem).Value();
        var direct = (pipeline with { Method = new Method { Solver = Solver.Fine } }).Solve(problem).Value();
        var error = solution.ErrorAgainst(direct);
        Assert.Equal(Termination.Converged, solution.Outcome);
        Assert.InRange(solution.ErrorEstimate!.Value, 0, tolerance);

        // At contrast 1e8 the direct solver's own error is not far below the tightest tolerance.
        Assert.InRange(error, 0, 2 * tolerance + direct.ErrorEstimate!.Value);
        Assert.InRange(
            Math.Abs(solution.ContactForce - direct.ContactForce),
            0,
            30 * tolerance * direct.ContactForce + 1e-5
        );
        Assert.Equal(0, solution.Kkt.Penetration, 1e-10);
    }
}
