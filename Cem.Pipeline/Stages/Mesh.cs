using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>The input of the mesh stage.</summary>
/// <param name="Grid">The fine grid.</param>
/// <param name="Coarse">The number of coarse cells along each axis.</param>
public sealed record MeshRequest(Grid Grid, ImmutableArray<int> Coarse);

/// <summary>A coarse grid whose lines are lines of the fine grid. Coarse cells are numbered with x fastest.</summary>
public sealed class Mesh : ISized
{
    private readonly int[][] lines;
    private readonly Box[] boxes;
    private readonly CellShape[] shapes;

    [MethodImpl(Jit.Hot)]
    private Mesh(Grid grid, int[][] lines)
    {
        (Grid, this.lines) = (grid, lines);
        Counts = new(lines[0].Length - 1, lines[1].Length - 1, lines.Length == 3 ? lines[2].Length - 1 : 1);
        Nodes = Index3.Of(grid.Cells.AsSpan()).Nodes(grid.Dimension);
        (boxes, shapes) = (new Box[Counts.Volume], new CellShape[Counts.Volume]);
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

/// <summary>What all coarse cells of one extent share.</summary>
internal sealed class CellShape
{
    private readonly int[][] lines;
    private BoxPlan? whole;

    [MethodImpl(Jit.Hot)]
    public CellShape(Index3 extent, int dimension, Index3 lattice)
    {
        (Extent, Nodes, lines) = (extent, extent.Nodes(dimension), new int[dimension][]);
        var roles = new NodeRole[Nodes.Volume];
        for (var axis = 0; axis < dimension; axis++)
        {
            lines[axis] = Box.Of(new(extent[axis] + 1, 1, 1)).Numbers(Nodes);
            for (var side = 0; side <= extent[axis]; side += extent[axis])
                foreach (var node in Box.Of(Nodes).Slab(axis, side, side + 1).Numbers(Nodes))
                    roles[node] = NodeRole.Kept;
        }
        Plan = BoxPlan.Of(lines, roles, isElement: true);
        Offsets = Plan.OffsetsIn(Nodes, lattice);
        (Interior, Surface) = (Plan.Tree.Eliminated, Plan.Tree.Kept);
        UpperFaces = new byte[Offsets.Length];
        for (var i = Interior; i < Offsets.Length; i++)
        for (var axis = 0; axis < dimension; axis++)
            UpperFaces[i] |= (byte)(Nodes.At(Plan.Nodes[i])[axis] == extent[axis] ? 1 << axis : 0);
    }

    public Index3 Extent { get; }

    public Index3 Nodes { get; }

    /// <summary>Condenses the interior onto the surface.</summary>
    public BoxPlan Plan { get; }

    /// <summary>Eliminates every node, for the spectral problem.</summary>
    public BoxPlan Whole =>
        LazyInitializer.EnsureInitialized(ref whole, () => BoxPlan.Of(lines, new NodeRole[Nodes.Volume]));

    /// <summary>For each position of <see cref="Plan"/>, how far the node lies from the cell's first in the fine grid.</summary>
    public int[] Offsets { get; }

    /// <summary>For each position, one bit for each axis on whose upper face the node lies.</summary>
    public byte[] UpperFaces { get; }

    public int Interior { get; }

    public int Surface { get; }
}
