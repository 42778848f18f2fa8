using System.Runtime.CompilerServices;
using Cem.Domain;

namespace Cem.Pipeline.Formats;

/// <summary>
/// 2^g, where g interpolates a lattice of white noise that has been smoothed until it is Gaussian. The lattice is the same
/// for every grid; g is shifted and scaled so that the grid's cells span the contrast exactly.
/// </summary>
internal sealed class SmoothNoise : ILayout
{
    private readonly int intervals;
    private readonly int stride;
    private readonly int layerStride;
    private readonly double[] lattice;
    private readonly double least;
    private readonly double spread;
    private readonly double octaves;

    public SmoothNoise(Dice dice, Grid grid, double contrast)
    {
        var dimension = grid.Dimension;
        (intervals, var passes) = dimension == 2 ? (96, 20) : (32, 8);
        // Each pass spoils one more point at the far end of its axis, so the lattice has that many to spare.
        stride = intervals + 1 + passes;
        layerStride = dimension == 2 ? 0 : stride * stride;
        lattice = new double[stride * stride * (dimension == 2 ? 1 : stride)];
        Smooth(dice, lattice, stride, passes);
        (least, var greatest) = Range(grid);
        spread = greatest > least ? greatest - least : 1;
        octaves = Portable.Log2(contrast);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(ReadOnlySpan<double> x, double width, double y, double z, Span<double> values)
    {
        Interpolate(x, width, y, z, values);
        for (var i = 0; i < x.Length; i++)
            values[i] = Portable.Exp2(Clip((values[i] - least) / spread) * octaves);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interpolate(ReadOnlySpan<double> x, double width, double y, double z, Span<double> values)
    {
        var corner = Locate(y, out var alongY) * stride + Locate(z, out var alongZ) * layerStride;
        Span<double> line = stackalloc double[intervals + 1];
        for (var i = 0; i < line.Length; i++)
        {
            var near = Mix(lattice[corner + i], lattice[corner + i + stride], alongY);
            var far = Mix(lattice[corner + i + layerStride], lattice[corner + i + layerStride + stride], alongY);
            line[i] = Mix(near, far, alongZ);
        }
        for (var i = 0; i < x.Length; i++)
        {
            var index = Locate(x[i] / width, out var alongX);
            values[i] = Mix(line[index], line[index + 1], alongX);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Smooth(Dice dice, double[] values, int stride, int passes)
    {
        for (var i = 0; i < values.Length; i++)
            values[i] = dice.Between(-1, 1);
        for (var step = 1; step < values.Length; step *= stride)
        for (var pass = 0; pass < passes; pass++)
        for (var i = 0; i + step < values.Length; i++)
            values[i] += values[i + step];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Least, double Greatest) Range(Grid grid)
    {
        var width = grid.Cells[0];
        var height = grid.Cells[1];
        var layers = grid.Dimension == 3 ? grid.Cells[2] : 1;
        var centres = new double[width];
        var row = new double[width];
        for (var i = 0; i < width; i++)
            centres[i] = i + 0.5;
        var low = double.PositiveInfinity;
        var high = double.NegativeInfinity;
        for (var k = 0; k < layers; k++)
        for (var j = 0; j < height; j++)
        {
            Interpolate(centres, width, (j + 0.5) / height, (k + 0.5) / layers, row);
            foreach (var value in row)
                (low, high) = (value < low ? value : low, value > high ? value : high);
        }
        return (low, high);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Locate(double unit, out double fraction)
    {
        var place = Clip(unit) * intervals;
        var index = Math.Min((int)place, intervals - 1);
        fraction = place - index;
        return index;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Clip(double value) => value > 0 ? (value < 1 ? value : 1) : 0;

    private static double Mix(double from, double to, double fraction) => from + fraction * (to - from);
}
