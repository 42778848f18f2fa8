using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Formats;

/// <summary>The range of the finite values that it has been shown, and the number of the others.</summary>
internal sealed class Survey
{
    public double Least { get; private set; } = double.PositiveInfinity;

    public double Greatest { get; private set; } = double.NegativeInfinity;

    /// <summary>The cells that their file marks as absent.</summary>
    public long Marked { get; private set; }

    /// <summary>The NaNs that it does not.</summary>
    public long Undefined { get; private set; }

    public long Infinite { get; private set; }

    public string Range =>
        Least <= Greatest ? $"{Spelling.Number(Least)} to {Spelling.Number(Greatest)}" : "none finite";

    public static Survey Of(ReadOnlySpan<double> values)
    {
        var survey = new Survey();
        survey.Add(values);
        return survey;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> values)
    {
        var width = Vector<double>.Count;
        var least = new Vector<double>(Least);
        var greatest = new Vector<double>(Greatest);
        for (; values.Length >= width; values = values[width..])
        {
            var next = new Vector<double>(values);
            if (Vector.AllWhereAllBitsSet(Vector.IsFinite(next)))
            {
                least = Vector.MinNative(least, next);
                greatest = Vector.MaxNative(greatest, next);
            }
            else
                AddEach(values[..width]);
        }
        AddEach(values);
        for (var lane = 0; lane < width; lane++)
            Include(least[lane], greatest[lane]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEach(ReadOnlySpan<double> values)
    {
        foreach (var value in values)
        {
            if (double.IsFinite(value))
                Include(value, value);
            else if (double.IsInfinity(value))
                Infinite++;
            else if (Absent.Is(value))
                Marked++;
            else
                Undefined++;
        }
    }

    private void Include(double least, double greatest)
    {
        Least = Math.Min(Least, least);
        Greatest = Math.Max(Greatest, greatest);
    }
}
