using System.Collections.Immutable;
using Cem.Pipeline.Solvers;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Properties.Tests.Stages;

public class PivotGuardTests
{
    [Fact]
    public void EndsOnPositiveDefiniteMatricesWhereWholeSetUpdatesCycle()
    {
        var (random, cycles) = (new Random(7), 0);
        for (var trial = 0; trial < 6000; trial++)
        {
            var size = 4 + trial % 5;
            var root = Matrix<double>.Build.Dense(size, size, (i, _) => (random.NextDouble() - 0.5) * Math.Pow(5, i));
            var (matrix, load) = (
                root.TransposeThisAndMultiply(root),
                Vector<double>.Build.Dense(size, _ => random.NextDouble() - 0.5)
            );
            var (guard, active, pivoted) = (new PivotGuard(), ImmutableArray.CreateRange(new bool[size]), false);
            for (var step = 0; Propose(matrix, load, active) is var proposed && !proposed.SequenceEqual(active); step++)
            {
                Assert.True(step < 500);
                (guard, active) = guard.Advance(active, proposed);
                pivoted |= guard.IsPivoting;
            }
            cycles += pivoted ? 1 : 0;
        }
        Assert.True(cycles >= 10, $"Only {cycles} matrices needed the guard.");
    }

    private static ImmutableArray<bool> Propose(Matrix<double> matrix, Vector<double> load, ImmutableArray<bool> active)
    {
        var u = matrix
            .MapIndexed((i, j, entry) => active[i] || active[j] ? (i == j ? 1 : 0) : entry)
            .Solve(load.MapIndexed((i, value) => active[i] ? 0 : value));
        var force = load - matrix * u;
        return [.. active.Select((held, i) => held ? force[i] > 0 : u[i] > 0)];
    }
}
