using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline;

namespace Cem.Properties.Tests.Support;

internal static class Measures
{
    public static ImmutableArray<double> Minus(this ImmutableArray<double> u, ImmutableArray<double> v) =>
        [.. u.Select((value, i) => value - v[i])];

    /// <summary>The greatest magnitude, or NaN if there is one. LINQ's Max would pass over a NaN, and the test with it.</summary>
    public static double Greatest(this IEnumerable<double> values) => values.Select(Math.Abs).Aggregate(0.0, Math.Max);

    /// <summary>The relative energy error against a reference solution.</summary>
    public static double ErrorAgainst(this Solution solution, Solution reference) =>
        Norms.Energy(reference.Problem, solution.U.Minus(reference.U)).Value() / reference.EnergyNorm;

    public static int[] ActiveCounts(this Solution solution) =>
        [.. solution.Iterations.Select(iterate => iterate.Contact.ActiveCount)];

    /// <summary>The cells that a stage computed, over all its runs.</summary>
    public static int[] CellsOf(this Solution solution, string stage) =>
        [.. solution.Trace.Stages.Where(run => run.Stage == stage).SelectMany(run => run.Cells)];

    public static bool Ran(this Solution solution, string stage) =>
        solution.Trace.Stages.Any(run => run.Stage == stage);

    public static void Close(double expected, double actual, double relative) =>
        Assert.True(
            Math.Abs(actual - expected) <= relative * Math.Abs(expected),
            $"{actual} is not within {relative} of {expected}"
        );

    public static void Close(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double relative)
    {
        Assert.Equal(expected.Count, actual.Count);
        Assert.InRange(expected.Select((value, i) => actual[i] - value).Greatest(), 0, relative * expected.Greatest());
    }
}
