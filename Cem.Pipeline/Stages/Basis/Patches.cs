using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline;

/// <summary>
/// Which patch factors to keep. Fresh memory costs as much as factoring a few times, so a factor is kept only once it
/// has been needed several times, and sooner at the contact boundary. This never changes a result.
/// </summary>
/// <param name="Eager">Keep factors from their first use, as many more are sure to follow.</param>
/// <param name="Budget">The most bytes to keep.</param>
internal sealed record Retention(bool Eager, long Budget);

/// <summary>The patch of every coarse cell: the cell and some layers round it, clipped to the domain.</summary>
internal sealed unsafe class Patches
{
    private readonly Patch[] patches;
    private readonly CellGroups? groups;
    private readonly Arena factors = new();

    [MethodImpl(Jit.Hot)]
    private Patches(CondensedMesh condensed, int layers, CellGroups? groups, Patch[] patches)
    {
        this.groups = groups;
        (Condensed, Layers, this.patches, All) = (
            condensed,
            layers,
            patches,
            Box.Of(condensed.Mesh.Counts).Numbers(condensed.Mesh.Counts)
        );
        var (cells, reaches) = (new List<int>(), new bool[patches.Length]);
        foreach (var cell in All)
        {
            var (patch, tree) = (patches[cell], patches[cell].Tree);
            if (
                tree.Kept == 0
                || !patch.Positions(Mesh.Counts.At(cell)).ContainsAnyInRange(tree.Eliminated, tree.Size - 1)
            )
                continue;
            cells.Add(cell);
            foreach (var neighbour in patch.Cells.Numbers(Mesh.Counts))
                reaches[neighbour] = true;
        }
        NearContact = (cells.ToArray(), Array.FindAll(All, cell => reaches[cell]));
    }

    /// <summary>Every coarse cell.</summary>
    public int[] All { get; }

    /// <summary>The cells that hold a contact node, and those whose patches hold one of them.</summary>
    public (int[] Cells, int[] Patches) NearContact { get; }

    public CondensedMesh Condensed { get; }

    public Mesh Mesh => Condensed.Mesh;

    public int Layers { get; }

    public int Count => patches.Length;

    public long Bytes => factors.Bytes + (groups?.Bytes ?? 0) + 100L * Count;

    public Patch this[int cell] => patches[cell];

    /// <summary>Takes over every earlier patch that holds no changed cell.</summary>
    public static Patches Of(CondensedMesh condensed, int layers, Patches? earlier, Executor executor)
    {
        var (mesh, layout) = (condensed.Mesh, condensed.Matrix.Layout);
        layers = Math.Min(layers, Math.Max(mesh.Counts.X, Math.Max(mesh.Counts.Y, mesh.Counts.Z)));
        if (earlier?.Mesh != mesh || earlier.Layers != layers || !earlier.Condensed.Matrix.Layout.Equals(layout))
            earlier = null;
        if (earlier?.Condensed == condensed)
            return earlier;
        var groups = layers >= CellGroups.LeastLayers ? new CellGroups(condensed) : null;
        var (patches, shapes) = (
            earlier is null ? new Patch?[mesh.CellCount] : [.. earlier.patches],
            new PatchShapes(mesh, layout, groups)
        );
        for (var cell = 0; cell < patches.Length && earlier is not null; cell++)
            if (earlier.Condensed.Cells[cell] != condensed.Cells[cell])
                foreach (var neighbour in earlier[cell].Cells.Numbers(mesh.Counts))
                    patches[neighbour] = null;
        return new Patches(
            condensed,
            layers,
            groups,
            executor.Map(patches.Length, cell =>
                patches[cell] ?? shapes.Of(Box.Single(mesh.Counts.At(cell)).Grow(layers, mesh.Counts))
            )
        );
    }

    [MethodImpl(Jit.Hot)]
    public Patch.Factor Factorise(int cell, Retention retention, Scratch scratch)
    {
        var patch = patches[cell];
        var keep =
            (retention.Eager || patch.Factorisations >= (patch.Contacts.Length > 0 ? 2 : 5))
            && factors.Bytes + patch.FactorBytes <= retention.Budget;
        return patch.Factorise(Condensed, groups, scratch, keep ? factors : null);
    }

    /// <summary>Solves B x = (a load on the patch's own cell), and writes x's trace. The load is overwritten.</summary>
    [MethodImpl(Jit.Hot)]
    public void SolveCellLoad(int cell, double* load, bool[] held, Retention retention, double* trace)
    {
        using var scratch = Scratch.Open();
        var (patch, own) = (patches[cell], Condensed.Cells[cell]);
        var x = scratch.Zeros(patch.Shape.Offsets.Length);
        own.Condense(load, scratch.Zeros(own.Count));
        Vectors.ScatterAdd(1, patch.Positions(Mesh.Counts.At(cell)), load + own.Shape.Interior, x);
        patch.Solve(Factorise(cell, retention, scratch), held, 1, x);
        new Span<double>(x, patch.Tree.Size).CopyTo(new Span<double>(trace, patch.Tree.Size));
    }
}
