using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Solvers;

/// <summary>Finds data that change between the steps, which no comparison of two runs on those steps can see.</summary>
internal static class DataResolution
{
    /// <summary>Short runs are sampled several times in each step, to find short pulses.</summary>
    private const int LeastSamples = 4096;

    /// <summary>An irrational place in each stretch, so that no period of the data can hide behind it.</summary>
    private const double Offset = 0.381966;

    /// <summary>Data that are no sum of terms are watched at this many points.</summary>
    private const int Points = 8;

    /// <summary>The field that straight lines between the steps miss by most, and by what part of its integral; null if none moves.</summary>
    public static MissedData? Worst(Problem problem)
    {
        var missed =
            from named in TimeChecks.Data(problem)
            where named.Field.Moves
            from signal in Signals(problem.Grid, named.Field)
            select new MissedData(named.Key, MissedPart(signal, problem.Time!));
        return missed.MaxBy(data => data.Part);
    }

    private static IEnumerable<Func<double, double[]>> Signals(Grid grid, Field field)
    {
        var (terms, rest) = field.Separate();
        foreach (var term in terms)
            yield return time => [term.Factor(time)];
        if (rest is not null)
            yield return time => AtPoints(grid, rest.AtTime(time));
    }

    private static double[] AtPoints(Grid grid, Field field)
    {
        var values = new double[Points];
        for (var i = 0; i < Points; i++)
        {
            double Along(int axis) =>
                axis < grid.Dimension
                    ? grid.Coordinate(axis, (i + 1) * Math.Pow(Offset, 1.0 / (axis + 1)) % 1 * grid.Cells[axis])
                    : 0;
            values[i] = field.At(grid, Along(0), Along(1), Along(2));
        }
        return values;
    }

    private static double MissedPart(Func<double, double[]> signal, Evolution evolution)
    {
        var samples = Math.Max(1, LeastSamples / evolution.Steps);
        var missed = 0.0;
        var size = 0.0;
        var before = signal(0);
        for (var step = 1; step <= evolution.Steps; step++)
        {
            var after = signal(evolution.TimeAt(step));
            for (var sample = 0; sample < samples; sample++)
            {
                var part = (sample + Offset) / samples;
                var values = signal(evolution.TimeAt(step - 1) + part * evolution.StepLength);
                for (var i = 0; i < values.Length; i++)
                {
                    var line = before[i] + part * (after[i] - before[i]);
                    if (!double.IsFinite(values[i] - line))
                        continue;
                    missed += Math.Abs(values[i] - line);
                    size += Math.Max(Math.Abs(values[i]), Math.Abs(line));
                }
            }
            before = after;
        }
        return Ratios.Relative(missed, size);
    }
}

/// <summary>The key of a field, and the part of it that the steps miss.</summary>
internal sealed record MissedData(string Key, double Part);
