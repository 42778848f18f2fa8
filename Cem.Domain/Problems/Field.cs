using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace Cem.Domain;

/// <summary>
/// A real function of position. Equal fields give equal values, which is how a pipeline knows what it can reuse.
/// A field is read from several threads at once.
/// </summary>
public abstract record Field
{
    /// <summary>The same value everywhere.</summary>
    public static Field Constant(double value) => new ConstantField(value);

    /// <summary>A pure function of x and y. What it captures must not change while the field is in use.</summary>
    public static Field Of(Func<double, double, double> function) => new FunctionField((x, y, _) => function(x, y));

    /// <summary>A pure function of x, y and z. What it captures must not change while the field is in use.</summary>
    public static Field Of(Func<double, double, double, double> function) => new FunctionField(function);

    /// <summary>One value per pixel or voxel of a picture that is stretched over the whole box.</summary>
    /// <param name="shape">The number of pixels along x, y and perhaps z.</param>
    /// <param name="values">The pixels, x fastest.</param>
    public static Field Pixels(ImmutableArray<int> shape, ImmutableArray<double> values) =>
        new PixelField(shape, values);

    /// <summary>Data that move: a pure function gives the field at each time.</summary>
    public static Field InTime(Func<double, Field> function) => new MovingField(function);

    /// <summary>Data that move as a sum of terms g(t)·f(x). Each f is put on the grid only once, which makes steps faster.</summary>
    public static Field InTime(params ImmutableArray<TimeTerm> terms) => new SeparableField(terms.Raw(), null);

    /// <summary>Whether the field depends on t. If so, <see cref="Sample"/> gives its values at t = 0.</summary>
    internal virtual bool Moves => false;

    /// <summary>The field as it is at a time.</summary>
    public virtual Field AtTime(double time) => this;

    internal virtual Separation Separate() => Moves ? new([], this) : new([TimeTerm.Still(this)], null);

    /// <summary>A number is a constant field.</summary>
    public static implicit operator Field(double value) => Constant(value);

    /// <summary>Writes the field's value at (x[i], y, z) to values[i]. Whole rows let a formula use vector arithmetic.</summary>
    public abstract void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values);

    /// <summary>The value at one point.</summary>
    public double At(Grid grid, double x, double y, double z = 0)
    {
        var value = 0.0;
        Sample(grid, new ReadOnlySpan<double>(in x), y, z, new Span<double>(ref value));
        return value;
    }

    /// <summary>The values at the centres of the fine cells, x fastest.</summary>
    public ImmutableArray<double> AtCells(Grid grid)
    {
        if (
            this is PixelField { FirstValue: null } pixels
            && grid.Slab is null
            && Sequences.SameBits(pixels.Shape.AsSpan(), grid.Cells.AsSpan())
        )
            return pixels.Values;
        var width = grid.Cells[0];
        var height = grid.Cells[1];
        var x = new double[width];
        for (var i = 0; i < width; i++)
            x[i] = grid.Coordinate(0, i + 0.5);
        var values = new double[grid.CellCount];
        for (var row = 0; row < values.Length / width; row++)
        {
            var (k, j) = Math.DivRem(row, height);
            Sample(
                grid,
                x,
                grid.Coordinate(1, j + 0.5),
                grid.Coordinate(2, k + 0.5),
                values.AsSpan(row * width, width)
            );
        }
        return values.Seal();
    }
}

internal sealed record ConstantField(double Value) : Field
{
    public override void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values) =>
        values.Fill(Value);
}

/// <summary>Equal only to itself: closures over one variable compare equal, whatever it held when each was made.</summary>
internal sealed record FunctionField(Func<double, double, double, double> Function) : Field
{
    public bool Equals(FunctionField? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => RuntimeHelpers.GetHashCode(this);

    public override void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values)
    {
        for (var i = 0; i < x.Length; i++)
            values[i] = Function(x[i], y, z);
    }
}
