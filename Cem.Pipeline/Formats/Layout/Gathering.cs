using System.Runtime.CompilerServices;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Reads just the elements of a view, in one pass through the file, whatever the order and direction of its axes.</summary>
internal static class Gathering
{
    // Short enough to stay in the cache.
    private const int LongestRun = 8192;

    /// <summary>Takes values whose places in the view, first axis fastest, are <paramref name="place"/> and on by <paramref name="step"/>.</summary>
    public delegate void TakeRun(ReadOnlySpan<double> run, long place, long step);

    /// <summary>An axis walked in the direction of the file, and what a step does to the place in the view.</summary>
    private sealed record Walk(int Length, long Stride, long Step);

    /// <summary>Fills <paramref name="values"/>, first axis fastest, and gives the warnings that reading found.</summary>
    public static Fin<string[]> Fill(OpenElements open, View view, double[] values) =>
        Visit(open, view, (run, place, step) => Scatter(run, values, place, step));

    /// <summary>The values of a short list, such as coordinates; empty if they cannot be had.</summary>
    public static double[] All(StoredArray array)
    {
        const int Longest = 1 << 24;
        var values = new double[array.View.Count <= Longest ? array.View.Count : 0];
        return values.Length > 0 && Fill(array.Open, array.View, values).IsSucc ? values : [];
    }

    public static Fin<string[]> Visit(OpenElements open, View view, TakeRun take)
    {
        var first = view.Offset;
        var firstPlace = 0L;
        var step = 1L;
        List<Walk> walks = [];
        foreach (var axis in view.Axes.Where(axis => axis.Length > 1))
        {
            if (axis.Stride < 0)
            {
                first += (axis.Length - 1) * axis.Stride;
                firstPlace += (axis.Length - 1) * step;
            }
            walks.Add(new(axis.Length, Math.Abs(axis.Stride), Math.Sign(axis.Stride) * step));
            step *= axis.Length;
        }
        walks.Sort((one, other) => other.Stride.CompareTo(one.Stride));
        if (walks.Count == 0)
            walks.Add(new(1, 1, 1));
        var last = first + walks.Sum(walk => (walk.Length - 1) * walk.Stride);
        using var reader = open(first, last);
        var buffer = new double[Math.Min(LongestRun, last - first + 1)];
        if ((Descend(0, first, firstPlace) ?? reader.Finish()) is { } fault)
            return fault;
        return reader.Warnings.ToArray();

        Error? Descend(int depth, long element, long place)
        {
            var walk = walks[depth];
            if (depth == walks.Count - 1)
                return ReadLine(reader, walk, element, place, buffer, take);
            Error? found = null;
            for (var index = 0; index < walk.Length && found is null; index++)
                found = Descend(depth + 1, element + index * walk.Stride, place + index * walk.Step);
            return found;
        }
    }

    private static Error? ReadLine(
        ElementReader reader,
        Walk walk,
        long element,
        long place,
        double[] buffer,
        TakeRun take
    )
    {
        var perRun = (buffer.Length - 1) / walk.Stride + 1;
        for (var done = 0L; done < walk.Length; done += perRun)
        {
            var count = (int)Math.Min(perRun, walk.Length - done);
            var covered = buffer.AsSpan(0, (int)((count - 1) * walk.Stride + 1));
            if (reader.Read(element + done * walk.Stride, covered) is { } fault)
                return fault;
            for (var i = 1; walk.Stride > 1 && i < count; i++)
                buffer[i] = buffer[i * walk.Stride];
            take(covered[..count], place + done * walk.Step, walk.Step);
        }
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter(ReadOnlySpan<double> run, double[] values, long place, long step)
    {
        if (step == 1)
            run.CopyTo(values.AsSpan((int)place));
        else
            for (var i = 0; i < run.Length; i++)
                values[place + i * step] = run[i];
    }
}
