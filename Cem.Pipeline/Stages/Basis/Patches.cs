using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>The patch of every coarse cell: the cell and some layers round it, clipped to the domain.</summary>
internal sealed class Patches
{
    private readonly Patch[] patches;

    [MethodImpl(Jit.Hot)]
    private Patches(CondensedMesh condensed, int layers, Patch[] patches)
    {
        Condensed = condensed;
        Layers = layers;
        this.patches = patches;
        All = Box.Of(Mesh.Counts).Numbers(Mesh.Counts);
        var cells = new List<int>();
        var reaches = new bool[patches.Length];
        foreach (var cell in All)
        {
            var patch = patches[cell];
            var tree = patches[cell].Tree;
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

    public long Bytes => 100L * Count;

    public Patch this[int cell] => patches[cell];

    /// <summary>More layers than the mesh has cells along an axis change nothing.</summary>
    public static int Clip(int layers, Mesh mesh) =>
        Math.Min(layers, Math.Max(mesh.Counts.X, Math.Max(mesh.Counts.Y, mesh.Counts.Z)));

    /// <summary>Takes over every earlier patch that holds no changed cell.</summary>
    public static Patches Of(CondensedMesh condensed, int layers, Patches? earlier, Executor executor)
    {
        var mesh = condensed.Mesh;
        var layout = condensed.Matrix.Layout;
        layers = Clip(layers, mesh);
        if (earlier?.Mesh != mesh || earlier.Layers != layers || !earlier.Condensed.Matrix.Layout.Equals(layout))
            earlier = null;
        if (earlier?.Condensed == condensed)
            return earlier;
        var groups = layers >= CellGroupPlans.LeastLayers ? new CellGroupPlans(mesh) : null;
        var patches = earlier is null ? new Patch?[mesh.CellCount] : [.. earlier.patches];
        var shapes = new PatchShapes(mesh, layout, groups);
        for (var cell = 0; cell < patches.Length && earlier is not null; cell++)
            if (earlier.Condensed.Cells[cell] != condensed.Cells[cell])
                foreach (var neighbour in earlier[cell].Cells.Numbers(mesh.Counts))
                    patches[neighbour] = null;
        return new Patches(
            condensed,
            layers,
            executor.Map(patches.Length, cell =>
                patches[cell] ?? shapes.Of(Box.Single(mesh.Counts.At(cell)).Grow(layers, mesh.Counts))
            )
        );
    }
}
