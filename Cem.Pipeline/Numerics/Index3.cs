using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>A position or an extent on a lattice. A two-dimensional lattice is one layer thick.</summary>
internal readonly record struct Index3(int X, int Y, int Z)
{
    public int this[int axis] => axis == 0 ? X : (axis == 1 ? Y : Z);

    public int Volume => X * Y * Z;

    public static Index3 Of(ReadOnlySpan<int> extent) => new(extent[0], extent[1], extent.Length > 2 ? extent[2] : 1);

    public Index3 With(int axis, int value) => new(axis == 0 ? value : X, axis == 1 ? value : Y, axis == 2 ? value : Z);

    /// <summary>The extent of the nodes of this many cells.</summary>
    public Index3 Nodes(int dimension) => new(X + 1, Y + 1, Z + dimension - 2);

    /// <summary>Whether a position lies in a lattice of this extent.</summary>
    [MethodImpl(Jit.Inline)]
    public bool Holds(Index3 at) => (uint)at.X < X && (uint)at.Y < Y && (uint)at.Z < Z;

    /// <summary>The number of a position in a lattice of this extent, x fastest.</summary>
    [MethodImpl(Jit.Inline)]
    public int Number(int x, int y, int z) => (z * Y + y) * X + x;

    [MethodImpl(Jit.Inline)]
    public int Number(Index3 at) => Number(at.X, at.Y, at.Z);

    [MethodImpl(Jit.Inline)]
    public Index3 At(int number)
    {
        var row = (int)((uint)number / (uint)X);
        var layer = Z == 1 ? 0 : row / Y;
        return new(number - row * X, row - layer * Y, layer);
    }

    /// <summary>The offset of an element's corner, whose bits are its steps along the axes.</summary>
    public static Index3 Corner(int corner) => new(corner & 1, corner >> 1 & 1, corner >> 2);

    [MethodImpl(Jit.Inline)]
    public static Index3 operator +(Index3 a, Index3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Jit.Inline)]
    public static Index3 operator -(Index3 a, Index3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);
}

/// <summary>The lattice positions from <paramref name="Lower"/> up to, but not including, <paramref name="Upper"/>.</summary>
internal readonly record struct Box(Index3 Lower, Index3 Upper)
{
    public Index3 Extent => Upper - Lower;

    public static Box Of(Index3 extent) => new(default, extent);

    public static Box Single(Index3 at) => new(at, at + new Index3(1, 1, 1));

    /// <summary>This box and <paramref name="layers"/> round it, clipped to a lattice.</summary>
    [MethodImpl(Jit.Inline)]
    public Box Grow(int layers, Index3 lattice)
    {
        var margin = new Index3(layers, layers, layers);
        return new Box(Lower - margin, Upper + margin).Intersect(Of(lattice));
    }

    [MethodImpl(Jit.Inline)]
    public Box Intersect(Box other) =>
        new(
            new(Math.Max(Lower.X, other.Lower.X), Math.Max(Lower.Y, other.Lower.Y), Math.Max(Lower.Z, other.Lower.Z)),
            new(Math.Min(Upper.X, other.Upper.X), Math.Min(Upper.Y, other.Upper.Y), Math.Min(Upper.Z, other.Upper.Z))
        );

    /// <summary>The part from <paramref name="from"/> up to <paramref name="to"/> along one axis.</summary>
    public Box Slab(int axis, int from, int to) => new(Lower.With(axis, from), Upper.With(axis, to));

    /// <summary>The numbers that the box's positions have in a lattice, ascending.</summary>
    [MethodImpl(Jit.Hot)]
    public int[] Numbers(Index3 lattice)
    {
        var (numbers, next) = (new int[Extent.Volume], 0);
        for (var z = Lower.Z; z < Upper.Z; z++)
        for (var y = Lower.Y; y < Upper.Y; y++)
        for (var x = Lower.X; x < Upper.X; x++)
            numbers[next++] = lattice.Number(x, y, z);
        return numbers;
    }
}
