using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// Which values of two overlapping patches meet in their energy product. Listing them costs as much as multiplying them,
/// and along a line of cells every second patch has the same shape, so the last list for each distance is kept.
/// </summary>
/// <param name="reach">The greatest distance along x between the patches' cells.</param>
/// <param name="longest">The most runs in a list.</param>
/// <param name="scratch">Holds the lists.</param>
internal readonly unsafe ref struct OverlapCache(int reach, int longest, Scratch scratch)
{
    private readonly Entry[] entries = new Entry[2 * (2 * reach + 1)];
    private readonly Run* lists = (Run*)scratch.Take(4L * (2 * reach + 1) * longest);

    /// <summary>Runs from the other's traces and moments to one's own moments and inflow; valid until the next call.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<Run> Between(PatchBasis other, Index3 otherAt, PatchBasis own, Index3 ownAt)
    {
        var slot = 2 * (otherAt.X - ownAt.X + reach) + ownAt.X % 2;
        var runs = lists + (long)slot * longest;
        var shift = other.Patch.Cells.Lower - own.Patch.Cells.Lower;
        ref var entry = ref entries[slot];
        if (
            entry.Own is null
            || entry.Shift != shift
            || !entry.Own.IsLaidOutLike(own)
            || !entry.Other.IsLaidOutLike(other)
        )
            entry = new Entry(other, own, shift, List(other, own, runs));
        return new(runs, entry.Length);
    }

    [MethodImpl(Jit.Hot)]
    private static int List(PatchBasis other, PatchBasis own, Run* runs)
    {
        Box theirs = other.Patch.Cells,
            mine = own.Patch.Cells,
            shared = mine.Intersect(theirs);
        Index3 theirExtent = theirs.Extent,
            myExtent = mine.Extent;
        var length = shared.Extent.X;
        var myShape = own.Patch.Shape;
        var theirPlan = other.Patch.Shape.Plan;

        // Their moments follow their traces, and my inflow follows my moments, so one list of runs pairs them all.
        var firstRim = myShape.Plan.Tree.Eliminated - own.MomentStarts[^1];
        var known = theirPlan.Tree.Size;
        Run* nextMoment = runs,
            nextRim = runs + shared.Extent.Y * shared.Extent.Z;
        for (var z = shared.Lower.Z; z < shared.Upper.Z; z++)
        for (var y = shared.Lower.Y; y < shared.Upper.Y; y++)
        {
            var start = new Index3(shared.Lower.X, y, z);
            int their = theirExtent.Number(start - theirs.Lower),
                my = myExtent.Number(start - mine.Lower);
            *nextMoment++ = new Run(
                known + other.MomentStarts[their],
                own.MomentStarts[my],
                own.MomentStarts[my + length] - own.MomentStarts[my]
            );
            for (var x = 0; x < length; x++)
            {
                var locals = myShape.Rims[my + x];
                if (locals.Length == 0)
                    continue;
                ReadOnlySpan<int> theirPositions = theirPlan.Positions(their + x),
                    myPositions = myShape.Plan.Positions(my + x);
                foreach (var local in locals)
                {
                    // Their functions are zero on their own dropped nodes.
                    *nextRim = new Run(theirPositions[local], myPositions[local] - firstRim, 1);
                    nextRim += theirPositions[local] < known ? 1 : 0;
                }
            }
        }
        return Join(runs, nextRim);
    }

    /// <summary>Joins each run to the one before if it continues it, and returns how many are left.</summary>
    [MethodImpl(Jit.Inline)]
    private static int Join(Run* first, Run* end)
    {
        var last = first;
        for (var run = first + 1; run < end; run++)
            if (run->From == last->From + last->Length && run->To == last->To + last->Length)
                *last = *last with { Length = last->Length + run->Length };
            else
                *++last = *run;
        return (int)(last + 1 - first);
    }

    private readonly record struct Entry(PatchBasis Other, PatchBasis Own, Index3 Shift, int Length);
}
