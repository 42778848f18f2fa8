using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace Cem.Domain;

/// <summary>A field that is constant on each pixel. A point between two pixels belongs to the upper one.</summary>
internal sealed record PixelField(ImmutableArray<int> Shape, ImmutableArray<double> Values) : Field
{
    /// <summary>Where <see cref="Values"/> begins, if it holds only the layers that one rank needs.</summary>
    public long? FirstValue { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values)
    {
        var layer = Shape.Length == 3 ? Pixel(z, grid.Size[2], Shape[2]) : 0;
        var start = ((long)layer * Shape[1] + Pixel(y, grid.Size[1], Shape[1])) * Shape[0];
        var row = Values.AsSpan().Slice((int)(start - (FirstValue ?? 0)), Shape[0]);
        var length = grid.Size[0];
        for (var i = 0; i < x.Length; i++)
            values[i] = row[Pixel(x[i], length, row.Length)];
    }

    // The nudge keeps rounding from moving a node that lies on a pixel's edge.
    private static int Pixel(double coordinate, double length, int count) =>
        Math.Clamp((int)(coordinate / length * count + 1e-7), 0, count - 1);

    public bool Equals(PixelField? other) =>
        other is not null
        && FirstValue == other.FirstValue
        && Sequences.SameBits(Shape.AsSpan(), other.Shape.AsSpan())
        && Sequences.SameBits(Values.AsSpan(), other.Values.AsSpan());

    public override int GetHashCode() => Sequences.HashBits(Shape.AsSpan());
}
