using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>What patches with the same cell widths and the same kinds of boundary node share.</summary>
internal sealed class PatchShape
{
    [MethodImpl(Jit.Hot)]
    public PatchShape(BoxPlan plan, Index3 nodes, Index3 lattice)
    {
        Plan = plan;
        Offsets = plan.OffsetsIn(nodes, lattice);
        Rims = new int[plan.ElementCount][];
        var taken = new bool[Offsets.Length];
        var rim = new List<int>();
        Touching = new bool[plan.ElementCount];
        for (var element = 0; element < Rims.Length; element++)
        {
            var positions = plan.Positions(element);
            for (var local = 0; local < positions.Length; local++)
            {
                if (positions[local] < plan.Tree.Eliminated)
                    continue;
                Touching[element] = true;
                if (!taken[positions[local]])
                    rim.Add(local);
                taken[positions[local]] = true;
            }
            Rims[element] = rim.ToArray();
            rim.Clear();
        }
    }

    public BoxPlan Plan { get; }

    /// <summary>For each position, how far the node lies from the patch's first in the fine grid.</summary>
    public int[] Offsets { get; }

    /// <summary>The rim is the kept and dropped nodes. For each cell, the surface nodes of the rim that no earlier cell has.</summary>
    public int[][] Rims { get; }

    /// <summary>For each cell, whether it has any node of the rim.</summary>
    public bool[] Touching { get; }
}

/// <summary>Makes the patches of a mesh, planning each shape once.</summary>
internal sealed class PatchShapes(Mesh mesh, BoundaryLayout layout, CellGroupPlans? groups)
{
    private readonly Dictionary<string, Lazy<PatchShape>> known = [];
    private readonly int dimension = mesh.Grid.Dimension;

    [MethodImpl(Jit.Hot)]
    public Patch Of(Box cells)
    {
        var fine = mesh.FineCells(cells);
        var nodes = new Box(fine.Lower, fine.Lower + fine.Extent.Nodes(dimension));
        var signature = new List<int>(32);
        for (var axis = 0; axis < dimension; axis++)
        {
            var lines = mesh.LinesAlong(axis);
            for (var i = cells.Lower[axis]; i <= cells.Upper[axis]; i++)
                signature.Add(lines[i] - fine.Lower[axis]);
            for (var side = 0; side < 2; side++)
            {
                signature.Add(-1);
                if (IsOnBoundary(nodes, axis, side))
                    foreach (var node in Face(nodes, axis, side).Numbers(mesh.Nodes))
                        signature.Add((int)layout.Roles[node]);
            }
            signature.Add(-2 - (groups is null ? 0 : cells.Lower[axis] % 2));
        }
        var key = new string(MemoryMarshal.Cast<int, char>(CollectionsMarshal.AsSpan(signature)));
        Lazy<PatchShape>? planned;
        lock (known)
            if (!known.TryGetValue(key, out planned))
                known[key] = planned = new Lazy<PatchShape>(() => Plan(cells, nodes));
        var shape = planned.Value;
        var origin = mesh.Nodes.Number(nodes.Lower);
        var contacts = shape.Plan.Tree.Kept == 0 ? [] : new int[shape.Plan.Tree.Kept];
        for (var i = 0; i < contacts.Length; i++)
            contacts[i] = Array.BinarySearch(
                layout.ContactNodes,
                origin + shape.Offsets[shape.Plan.Tree.Eliminated + i]
            );
        return new Patch(cells, shape, origin, contacts);
    }

    private bool IsOnBoundary(Box nodes, int axis, int side) =>
        side == 0 ? nodes.Lower[axis] == 0 : nodes.Upper[axis] == mesh.Nodes[axis];

    private static Box Face(Box nodes, int axis, int side) =>
        side == 0
            ? nodes.Slab(axis, nodes.Lower[axis], nodes.Lower[axis] + 1)
            : nodes.Slab(axis, nodes.Upper[axis] - 1, nodes.Upper[axis]);

    [MethodImpl(Jit.Hot)]
    private PatchShape Plan(Box cells, Box nodes)
    {
        var roles = new NodeRole[nodes.Extent.Volume];
        for (var axis = 0; axis < dimension; axis++)
        {
            for (var side = 0; side < 2; side++)
            {
                var global = Face(nodes, axis, side).Numbers(mesh.Nodes);
                var local = Face(Box.Of(nodes.Extent), axis, side).Numbers(nodes.Extent);
                var outer = IsOnBoundary(nodes, axis, side);
                for (var i = 0; i < local.Length; i++)
                    roles[local[i]] =
                        outer && roles[local[i]] != NodeRole.Dropped ? layout.Roles[global[i]] : NodeRole.Dropped;
            }
        }
        var sharing = groups is null
            ? null
            : new BoxPlan.Sharing(cells.Lower, element => groups.PlanAt(cells.Lower + element));
        return new PatchShape(BoxPlan.Of(mesh.LinesOf(cells), roles, sharing), nodes.Extent, mesh.Nodes);
    }
}
