using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>The input of the mesh stage.</summary>
/// <param name="Grid">The fine grid.</param>
/// <param name="Coarse">The number of coarse cells along each axis.</param>
public sealed record MeshRequest(Grid Grid, ImmutableArray<int> Coarse)
{
    /// <inheritdoc/>
    public bool Equals(MeshRequest? other) => other is not null && Grid == other.Grid && Coarse.SameAs(other.Coarse);

    /// <inheritdoc/>
    public override int GetHashCode() => Grid.GetHashCode();
}

/// <summary>A coarse grid whose lines are lines of the fine grid. Coarse cells are numbered with x fastest.</summary>
public sealed class Mesh : ISized
{
    private readonly int[][] lines;
    private readonly Box[] boxes;
    private readonly CellShape[] shapes;

    [MethodImpl(Jit.Hot)]
    private Mesh(Grid grid, int[][] lines)
    {
        Grid = grid;
        this.lines = lines;
        Counts = new(lines[0].Length - 1, lines[1].Length - 1, lines.Length == 3 ? lines[2].Length - 1 : 1);
        Nodes = Index3.Of(grid.Cells.AsSpan()).Nodes(grid.Dimension);
        boxes = new Box[Counts.Volume];
        shapes = new CellShape[Counts.Volume];
        var known = new Dictionary<int, CellShape>();
        for (var cell = 0; cell < boxes.Length; cell++)
        {
            var extent = (boxes[cell] = FineCells(Box.Single(Counts.At(cell)))).Extent;
            if (!known.TryGetValue(Nodes.Number(extent), out shapes[cell]!))
                known[Nodes.Number(extent)] = shapes[cell] = new CellShape(extent, grid.Dimension, Nodes);
        }
    }

    /// <summary>The fine grid.</summary>
    public Grid Grid { get; }

    /// <summary>For each axis, the fine indices of the coarse lines, from 0 to the number of fine cells.</summary>
    public ImmutableArray<ImmutableArray<int>> Lines => Array.ConvertAll(lines, axis => axis.Seal()).Seal();

    /// <summary>The number of coarse cells.</summary>
    public int CellCount => boxes.Length;

    internal Index3 Counts { get; }

    internal Index3 Nodes { get; }

    long ISized.Bytes => 40L * CellCount + 400L * shapes[^1].Nodes.Volume;

    /// <summary>A coarse grid with lines of your choice.</summary>
    public static Fin<Mesh> Of(Grid grid, ImmutableArray<ImmutableArray<int>> lines)
    {
        var valid =
            lines.Length == grid.Dimension
            && lines
                .Select(
                    (axis, a) =>
                        axis is [0, .., var last]
                        && last == grid.Cells[a]
                        && axis.Zip(axis.Skip(1)).All(pair => pair.Item1 < pair.Item2)
                )
                .All(ok => ok);
        return valid
            ? new Mesh(grid, [.. lines.Select(axis => axis.ToArray())])
            : Fault.At(
                "mesh",
                $"needs, for each axis of the {grid} grid, lines that rise from 0 to its number of cells"
            );
    }

    /// <summary>The numbers of a coarse cell's nodes in the fine grid, x fastest.</summary>
    public ImmutableArray<int> NodesOf(int cell) =>
        new Box(boxes[cell].Lower, boxes[cell].Lower + shapes[cell].Nodes).Numbers(Nodes).Seal();

    /// <summary>Why a grid cannot have this many coarse cells along each axis; null if it can.</summary>
    internal static Error? CountFault(Grid grid, ImmutableArray<int> coarse)
    {
        if (coarse.Raw().Length != grid.Dimension)
            return Fault.At("method.coarse", $"needs one number for each of the {grid.Dimension} axes");
        for (var axis = 0; axis < grid.Dimension; axis++)
            if (coarse[axis] < 1 || coarse[axis] > grid.Cells[axis])
                return Fault.At(
                    "method.coarse",
                    $"is {coarse[axis]} along {"xyz"[axis]}, but must be from 1 to the {grid.Cells[axis]} fine cells there"
                );
        return null;
    }

    /// <summary>Lines at floor(i·n/N).</summary>
    internal static Mesh Even(Grid grid, ReadOnlySpan<int> coarse)
    {
        var lines = new int[grid.Dimension][];
        for (var axis = 0; axis < lines.Length; axis++)
        {
            lines[axis] = new int[coarse[axis] + 1];
            for (var i = 0; i <= coarse[axis]; i++)
                lines[axis][i] = (int)((long)i * grid.Cells[axis] / coarse[axis]);
        }
        return new Mesh(grid, lines);
    }

    internal int[] LinesAlong(int axis) => lines[axis];

    /// <summary>The lines of a box of coarse cells, counted from its first.</summary>
    [MethodImpl(Jit.Hot)]
    internal int[][] LinesOf(Box cells)
    {
        var local = new int[lines.Length][];
        for (var axis = 0; axis < local.Length; axis++)
        {
            local[axis] = new int[cells.Extent[axis] + 1];
            for (var i = 0; i < local[axis].Length; i++)
                local[axis][i] = lines[axis][cells.Lower[axis] + i] - lines[axis][cells.Lower[axis]];
        }
        return local;
    }

    internal Box FineCells(int cell) => boxes[cell];

    internal Box FineCells(Box coarse) =>
        new(
            new(lines[0][coarse.Lower.X], lines[1][coarse.Lower.Y], lines.Length == 3 ? lines[2][coarse.Lower.Z] : 0),
            new(lines[0][coarse.Upper.X], lines[1][coarse.Upper.Y], lines.Length == 3 ? lines[2][coarse.Upper.Z] : 1)
        );

    internal CellShape Shape(int cell) => shapes[cell];

    /// <summary>The number of a coarse cell's first node.</summary>
    internal int Origin(int cell) => Nodes.Number(boxes[cell].Lower);

    /// <summary>The coarse cell that holds a fine cell, or the one that owns a node: the upper one, if there is a choice.</summary>
    internal int CellAt(Index3 fine)
    {
        var at = default(Index3);
        for (var axis = 0; axis < lines.Length; axis++)
        {
            var found = Array.BinarySearch(lines[axis], fine[axis]);
            at = at.With(axis, Math.Min(found >= 0 ? found : ~found - 1, Counts[axis] - 1));
        }
        return Counts.Number(at);
    }
}
