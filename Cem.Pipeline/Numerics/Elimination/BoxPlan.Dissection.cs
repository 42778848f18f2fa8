using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cem.Pipeline.Numerics;

internal sealed partial class BoxPlan
{
    /// <summary>Boxes with no more inner nodes than this are not split: smaller fronts cost more than they save.</summary>
    private const int LeafNodes = 27;

    /// <summary>Plans a box by nested dissection along its elements' faces. Kept nodes ascend.</summary>
    /// <param name="lines">For each axis, the node indices at which elements meet, from 0 to the box's length.</param>
    /// <param name="roles">The role of each node of the box, x fastest. Only its surface may have other than eliminated.</param>
    /// <param name="sharing">Which boxes of two elements a side are condensed elsewhere, if any.</param>
    public static BoxPlan Of(int[][] lines, NodeRole[] roles, Sharing? sharing = null) =>
        new Dissection(lines, roles, isElement: false, sharing).Plan(LeafNodes);

    /// <summary>Plans a box that keeps its whole surface, in the order of an element's nodes.</summary>
    [MethodImpl(Jit.Hot)]
    public static BoxPlan OfElement(int[][] lines, bool inOneFront = false)
    {
        var nodes = new Index3(lines[0][^1] + 1, lines[1][^1] + 1, lines.Length == 3 ? lines[2][^1] + 1 : 1);
        var roles = new NodeRole[nodes.Volume];
        for (var axis = 0; axis < lines.Length; axis++)
        for (var side = 0; side < nodes[axis]; side += nodes[axis] - 1)
            foreach (var node in Box.Of(nodes).Slab(axis, side, side + 1).Numbers(nodes))
                roles[node] = NodeRole.Kept;
        return new Dissection(lines, roles, isElement: true, null).Plan(inOneFront ? int.MaxValue : LeafNodes);
    }

    /// <summary>Shared boxes start where an element's index plus the phase is even on every axis.</summary>
    /// <param name="Phase">The index of the first element in the larger lattice.</param>
    /// <param name="PlanAt">The plan of the shared box that starts at an element.</param>
    internal sealed record Sharing(Index3 Phase, Func<Index3, BoxPlan> PlanAt);

    private sealed class Dissection
    {
        // Before any position is handed out, zero marks a node that no element has reached.
        private const int Absent = 0;
        private const int Waiting = -1;

        private readonly int[][] lines;
        private readonly Sharing? sharing;
        private readonly Index3 elements;
        private readonly Index3 nodes;
        private readonly int[] starts;
        private readonly int[] elementNodes;
        private readonly int[] position;
        private readonly int[] rowOf;
        private readonly int[] seen;
        private readonly int[] buffer;
        private readonly List<Front> fronts = [];
        private readonly List<int[]> assembly = [];
        private readonly int eliminated;
        private readonly int kept;
        private readonly int total;

        // Positions are handed out from the last to the first, so a box's boundary is numbered before the box.
        private int next;
        private int leafNodes;

        [MethodImpl(Jit.Hot)]
        public Dissection(int[][] lines, NodeRole[] roles, bool isElement, Sharing? sharing)
        {
            var dimension = lines.Length;
            (this.lines, this.sharing) = (lines, sharing);
            elements = new(lines[0].Length - 1, lines[1].Length - 1, dimension == 3 ? lines[2].Length - 1 : 1);
            nodes = NodesOf(Box.Of(elements)).Extent;
            starts = new int[elements.Volume + 1];
            for (var element = 0; element < elements.Volume; element++)
            {
                var (x, y, z) = NodesOf(Box.Single(elements.At(element))).Extent;
                starts[element + 1] = starts[element] + x * y * z - (x - 2) * (y - 2) * (dimension == 3 ? z - 2 : 1);
            }
            elementNodes = new int[starts[^1]];
            position = ArrayPool<int>.Shared.Rent(nodes.Volume);
            Array.Clear(position, 0, nodes.Volume);
            var (extent, offsets) = (default(Index3), Array.Empty<int>());
            for (int element = 0, count = 0; element < elements.Volume; element++)
            {
                var box = NodesOf(Box.Single(elements.At(element)));
                if (box.Extent != extent)
                    offsets = SurfaceOffsets(extent = box.Extent);
                foreach (var offset in offsets)
                {
                    var node = elementNodes[count++] = nodes.Number(box.Lower) + offset;
                    if (position[node] != Absent)
                        continue;
                    position[node] = Waiting;
                    eliminated += roles[node] == NodeRole.Eliminated ? 1 : 0;
                    kept += roles[node] == NodeRole.Kept ? 1 : 0;
                }
            }
            (next, total) = (eliminated, eliminated + kept);
            for (int node = 0, nextKept = eliminated; node < roles.Length; node++)
                if (roles[node] != NodeRole.Eliminated)
                    position[node] = roles[node] == NodeRole.Kept ? nextKept++ : total++;
            if (isElement)
                for (var (i, surface) = (0, SurfaceOffsets(nodes)); i < surface.Length; i++)
                    position[surface[i]] = eliminated + i;
            (rowOf, seen, buffer) = (new int[total], new int[total], new int[total]);
        }

        [MethodImpl(Jit.Hot)]
        public BoxPlan Plan(int mostInLeaf)
        {
            leafNodes = mostInLeaf;
            Dissect(Box.Of(elements));
            var nodeAt = new int[total];
            for (var i = 0; i < elementNodes.Length; i++)
            {
                nodeAt[position[elementNodes[i]]] = elementNodes[i];
                elementNodes[i] = position[elementNodes[i]];
            }
            ArrayPool<int>.Shared.Return(position);
            return new BoxPlan(
                new EliminationTree(fronts.ToArray(), eliminated, kept),
                nodeAt,
                starts,
                elementNodes,
                assembly.ToArray()
            );
        }

        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private Box NodesOf(Box box) =>
            new(
                new(lines[0][box.Lower.X], lines[1][box.Lower.Y], lines.Length == 3 ? lines[2][box.Lower.Z] : 0),
                new(
                    lines[0][box.Upper.X] + 1,
                    lines[1][box.Upper.Y] + 1,
                    lines.Length == 3 ? lines[2][box.Upper.Z] + 1 : 1
                )
            );

        /// <summary>A box's surface nodes, corner by edge by face, so that each of those is one run in any front.</summary>
        [MethodImpl(Jit.Hot)]
        private int[] SurfaceOffsets(Index3 extent)
        {
            var (offsets, parts) = (new List<int>(), new Index3(3, 3, lines.Length == 3 ? 3 : 1));
            for (var part = 0; part < parts.Volume; part++)
            {
                var (box, at) = (Box.Of(extent), parts.At(part));
                for (var axis = 0; axis < lines.Length; axis++)
                    box = box.Slab(
                        axis,
                        at[axis] == 2 ? extent[axis] - 1 : at[axis],
                        at[axis] == 0 ? 1 : extent[axis] - 2 + at[axis]
                    );
                if (part != parts.Volume / 2)
                    offsets.AddRange(box.Numbers(nodes));
            }
            return offsets.ToArray();
        }

        /// <summary>The axis to split along, or −1 for a leaf.</summary>
        [MethodImpl(Jit.Hot)]
        private int SplitAxis(Box box)
        {
            var (extent, count) = (NodesOf(box).Extent, box.Extent);
            long inner = 1,
                inElements = 1;
            var longest = -1;
            for (var axis = 0; axis < lines.Length; axis++)
            {
                inner *= extent[axis] - 2;
                inElements *= extent[axis] - 1 - count[axis];
                if (count[axis] > 1 && (longest < 0 || extent[axis] >= extent[longest]))
                    longest = axis;
            }

            // A box one element thick has no inner nodes, however long it is.
            return inner - inElements <= leafNodes && count.Volume <= 64 ? -1 : longest;
        }

        [MethodImpl(Jit.Hot)]
        private Front Dissect(Box box)
        {
            if (Share(box) is { } shared)
                return shared;
            var (end, axis) = (next, SplitAxis(box));
            if (axis < 0)
            {
                var own = box.Numbers(elements);
                for (var i = own.Length - 1; i >= 0; i--)
                    Claim(elementNodes.AsSpan(starts[own[i]], starts[own[i] + 1] - starts[own[i]]));
                return Finish(next, end, own, []);
            }
            var middle = (box.Lower[axis] + box.Upper[axis]) / 2;
            if (sharing is not null && (middle + sharing.Phase[axis]) % 2 == 1 && middle + 1 < box.Upper[axis])
                middle++;
            Claim(NodesOf(box).Slab(axis, lines[axis][middle], lines[axis][middle] + 1).Numbers(nodes));
            var first = next;
            var (lower, upper) = (box.Slab(axis, box.Lower[axis], middle), box.Slab(axis, middle, box.Upper[axis]));
            int[] direct = [];
            Front[] children = [];
            for (var side = 0; side < 2; side++)
            {
                // A lone element with nothing left to eliminate goes straight into this front.
                var half = side == 0 ? upper : lower;
                var element = elements.Number(half.Lower);
                if (half.Extent.Volume == 1 && !HasWaiting(element))
                    direct = direct.Length == 0 ? [element] : [direct[0], element];
                else
                    children = children.Length == 0 ? [Dissect(half)] : [children[0], Dissect(half)];
            }
            return Finish(first, end, direct, children);
        }

        /// <summary>The front of a shared box, unless this tree has yet to eliminate a node of its surface.</summary>
        [MethodImpl(Jit.Hot)]
        private Front? Share(Box box)
        {
            if (sharing is null || box.Extent != new Index3(2, 2, lines.Length - 1) || box.Extent == elements)
                return null;
            if (box.Lower + sharing.Phase is var (x, y, z) && (x | y | z) % 2 == 1)
                return null;
            var (plan, (corner, upper)) = (sharing.PlanAt(box.Lower), NodesOf(box));
            var (own, origin, end) = (plan.OffsetsIn(upper - corner, nodes), nodes.Number(corner), next);
            var boundary = new int[plan.Tree.Kept];
            for (var i = 0; i < boundary.Length; i++)
                if ((boundary[i] = position[origin + own[plan.Tree.Eliminated + i]]) == Waiting)
                    return null;
            for (var i = plan.Tree.Eliminated - 1; i >= 0; i--)
                position[origin + own[i]] = --next;
            fronts.Add(new Front(fronts.Count, next, end - next, boundary, []) { Shared = elements.Number(box.Lower) });
            assembly.Add([]);
            return fronts[^1];
        }

        [MethodImpl(Jit.Inline)]
        private bool HasWaiting(int element)
        {
            for (var i = starts[element]; i < starts[element + 1]; i++)
                if (position[elementNodes[i]] == Waiting)
                    return true;
            return false;
        }

        [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
        private void Claim(ReadOnlySpan<int> candidates)
        {
            for (var i = candidates.Length - 1; i >= 0; i--)
                if (position[candidates[i]] == Waiting)
                    position[candidates[i]] = --next;
        }

        [MethodImpl(Jit.Hot)]
        private Front Finish(int first, int end, int[] own, Front[] children)
        {
            var (count, length, stamp, size) = (0, 0, fronts.Count + 1, eliminated + kept);
            foreach (var child in children)
            foreach (var unknown in child.Boundary)
                Touch(unknown);
            foreach (var element in own)
            {
                length += 2;
                for (var i = starts[element]; i < starts[element + 1]; i++)
                    if (position[elementNodes[i]] < size)
                    {
                        Touch(position[elementNodes[i]]);
                        length += 2;
                    }
            }
            var boundary = buffer.AsSpan(0, count).ToArray();
            Array.Sort(boundary);
            var front = new Front(fronts.Count, first, end - first, boundary, children);
            front.MarkRows(rowOf);
            var (records, at) = (new int[length], 0);
            foreach (var element in own)
            {
                var live = 0;
                for (var i = starts[element]; i < starts[element + 1]; i++)
                    if (position[elementNodes[i]] < size)
                    {
                        records[at + 2 + live] = i - starts[element];
                        buffer[live++] = rowOf[position[elementNodes[i]]];
                    }
                buffer.AsSpan(0, live).Sort(records.AsSpan(at + 2, live));
                var runs = MemoryMarshal.Cast<Run, int>(Run.Between(records.AsSpan(at + 2, live), buffer).AsSpan());
                var byRuns = 2 * runs.Length < live;
                (records[at], records[at + 1]) = (element, byRuns ? -runs.Length / 3 : live);
                (byRuns ? runs : buffer.AsSpan(0, live)).CopyTo(records.AsSpan(at + 2 + (byRuns ? 0 : live)));
                at += 2 + (byRuns ? runs.Length : 2 * live);
            }
            Array.Resize(ref records, at);
            fronts.Add(front);
            assembly.Add(records);
            return front;

            [MethodImpl(Jit.Inline)]
            void Touch(int unknown)
            {
                if (unknown >= end && unknown < size && seen[unknown] != stamp)
                    seen[buffer[count++] = unknown] = stamp;
            }
        }
    }
}
