using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// The factors of patches, and of the groups of cells that they share, for one condensed mesh and number of layers.
/// It is thread-safe, and what it holds changes the time of a solve but never its result.
/// </summary>
internal sealed unsafe class PatchFactorCache(CondensedMesh condensed, int layers) : ISized
{
    // Fresh memory costs as much as factoring a few times. Patches at the contact boundary are the likeliest to recur.
    private const int UsesBeforeKeeping = 5;
    private const int UsesBeforeKeepingAtContact = 1;

    private readonly Patch.Factor?[] factors = new Patch.Factor[condensed.Cells.Length];
    private readonly int[] uses = new int[condensed.Cells.Length];
    private readonly Arena factorMemory = new();
    private readonly CellGroupPlans groupPlans = new(condensed.Mesh);
    private readonly SharedBox?[] groups = new SharedBox[condensed.Cells.Length];
    private readonly Arena groupMemory = new();

    public long Bytes => factorMemory.Bytes + groupMemory.Bytes;

    public bool Serves(Patches patches) =>
        patches.Condensed == condensed && patches.Layers == Patches.Clip(layers, condensed.Mesh);

    /// <summary>A patch's factor. One that is not kept lies in <paramref name="scratch"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public Patch.Factor Get(Patch patch, int cell, FactorKeeping keeping, Scratch scratch)
    {
        if (Volatile.Read(ref factors[cell]) is { } kept)
            return kept;
        var earlierUses = Interlocked.Increment(ref uses[cell]) - 1;
        var recurs =
            keeping.AtOnce
            || earlierUses >= (patch.Contacts.Length > 0 ? UsesBeforeKeepingAtContact : UsesBeforeKeeping);
        var keep = recurs && factorMemory.Bytes + patch.FactorBytes <= keeping.Budget;
        var factor = patch.Factorise(condensed, GroupAt, scratch, keep ? factorMemory : null);
        if (keep)
            Volatile.Write(ref factors[cell], factor);
        return factor;
    }

    /// <summary>Two threads may both condense a group; their results are the same, and both use the one that is kept.</summary>
    [MethodImpl(Jit.Hot)]
    private SharedBox GroupAt(Index3 first)
    {
        ref var group = ref groups[condensed.Mesh.Counts.Number(first)];
        if (group is not null)
            return group;
        using var scratch = Scratch.Open();
        var made = new SharedBox(
            groupPlans.PlanAt(first),
            condensed.Elements(groupPlans.Cells(first), scratch),
            groupMemory
        );
        return Interlocked.CompareExchange(ref group, made, null) ?? made;
    }
}
