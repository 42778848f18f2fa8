using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>Where a stage may keep patch factors for later ones.</summary>
/// <param name="Cache">The place; with none, nothing outlasts the stage.</param>
/// <param name="AtOnce">Keep factors from their first use, as many more are sure to follow.</param>
/// <param name="Budget">The most bytes to keep.</param>
internal sealed record FactorKeeping(PatchFactorCache? Cache, bool AtOnce, long Budget)
{
    public static FactorKeeping None { get; } = new(null, AtOnce: false, Budget: 0);

    /// <summary>A replaced stage may have changed the patches, and then the cache is not theirs.</summary>
    public PatchSolver For(Patches patches) =>
        Cache is not null && Cache.Serves(patches)
            ? new PatchSolver(patches, Cache, this)
            : new PatchSolver(patches, new PatchFactorCache(patches.Condensed, patches.Layers), None);
}

/// <summary>Solves B x = load on patches.</summary>
internal sealed unsafe class PatchSolver(Patches patches, PatchFactorCache cache, FactorKeeping keeping)
{
    public Patches Patches => patches;

    public Patch.Factor Factorise(int cell, Scratch scratch) => cache.Get(patches[cell], cell, keeping, scratch);

    /// <summary>Solves for a load on the patch's own cell, and writes x's trace. The load is overwritten.</summary>
    [MethodImpl(Jit.Hot)]
    public void SolveCellLoad(int cell, double* load, bool[] held, double* trace)
    {
        using var scratch = Scratch.Open();
        var patch = patches[cell];
        var own = patches.Condensed.Cells[cell];
        var x = scratch.Zeros(patch.Shape.Offsets.Length);
        own.Condense(load, scratch.Zeros(own.Count));
        Vectors.ScatterAdd(1, patch.Positions(patches.Mesh.Counts.At(cell)), load + own.Shape.Interior, x);
        patch.Solve(Factorise(cell, scratch), held, 1, x);
        new Span<double>(x, patch.Tree.Size).CopyTo(new Span<double>(trace, patch.Tree.Size));
    }
}
