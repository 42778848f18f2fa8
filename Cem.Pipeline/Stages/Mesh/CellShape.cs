using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>What all coarse cells of one extent share.</summary>
internal sealed class CellShape
{
    private readonly int[][] lines;
    private BoxPlan? whole;

    [MethodImpl(Jit.Hot)]
    public CellShape(Index3 extent, int dimension, Index3 lattice)
    {
        Extent = extent;
        Nodes = extent.Nodes(dimension);
        lines = new int[dimension][];
        for (var axis = 0; axis < dimension; axis++)
            lines[axis] = Box.Of(new(extent[axis] + 1, 1, 1)).Numbers(Nodes);
        Plan = BoxPlan.OfElement(lines);
        Offsets = Plan.OffsetsIn(Nodes, lattice);
        Interior = Plan.Tree.Eliminated;
        Surface = Plan.Tree.Kept;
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
