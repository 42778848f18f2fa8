using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline;

/// <summary>Ψᵀ·load, with the condensed load from which it follows by products with traces alone.</summary>
/// <param name="Basis">Ψ.</param>
/// <param name="Nodal">The load.</param>
/// <param name="Skeleton">The load, condensed onto the skeleton's nodes.</param>
/// <param name="Own">What each cell's interior adds to the products with its own functions.</param>
/// <param name="Values">Ψᵀ·load.</param>
internal sealed unsafe record ReducedLoad(Basis Basis, double[] Nodal, double[] Skeleton, double[] Own, double[] Values)
{
    /// <summary>For the load of <paramref name="earlier"/>, only the patches that differ from its own are read.</summary>
    public static ReducedLoad Of(Basis basis, double[] nodal, ReducedLoad? earlier, Executor executor)
    {
        var condensed = basis.Patches.Condensed;
        earlier = earlier?.Nodal == nodal && earlier.Basis.Patches.Condensed == condensed ? earlier : null;
        var skeleton = earlier?.Skeleton ?? HugePages.Zeros(nodal.Length);
        fixed (double* target = skeleton)
        {
            var load = new ReducedLoad(
                basis,
                nodal,
                skeleton,
                earlier?.Own ?? condensed.Condense(nodal, target, executor),
                new double[basis.Count]
            );
            executor.For(basis.Cells.Length, cell => load.Project(cell, earlier));
            return load;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Project(int cell, ReducedLoad? earlier)
    {
        var (functions, patch, start) = (Basis.Cells[cell], Basis.Cells[cell].Patch, Basis.Starts[cell]);
        if (earlier?.Basis.Cells[cell] == functions)
        {
            Array.Copy(earlier.Values, earlier.Basis.Starts[cell], Values, start, functions.Count);
            return;
        }
        Array.Copy(Own, Basis.Patches.Condensed.Starts[cell], Values, start, functions.Spectral);
        fixed (
            double* source = &Skeleton[patch.Origin],
                target = &Values[start]
        )
            Interleaved.Project(
                functions.Count,
                patch.Shape.Offsets.AsSpan(0, patch.Tree.Size),
                functions.Traces,
                source,
                target
            );
    }
}
