using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>Ψᵀ·load, with the condensed load from which it follows by products with traces alone.</summary>
/// <param name="Basis">Ψ.</param>
/// <param name="Nodal">The load.</param>
/// <param name="Skeleton">The load, condensed onto the skeleton's nodes.</param>
/// <param name="Own">What each cell's interior adds to the products with its own functions.</param>
/// <param name="Values">Ψᵀ·load.</param>
internal sealed unsafe record ReducedLoad(Basis Basis, double[] Nodal, double[] Skeleton, double[] Own, double[] Values)
{
    /// <summary>Ψᵀ(load − A·n), where an empty n is zero.</summary>
    public static ReducedLoad Of(Basis basis, double[] load, double[] n, ReducedLoad? earlier, Executor executor)
    {
        var nodal = n.Length == 0 ? load : basis.Patches.Condensed.Matrix.Residual(load, n, executor);
        return basis is CemBasis standard
            ? Of(standard, nodal, earlier?.Basis is CemBasis ? earlier : null, executor)
            : new ReducedLoad(basis, nodal, [], [], ((SuppliedBasis)basis).Project(nodal));
    }

    /// <summary>For the load of <paramref name="earlier"/>, only the patches that differ from its own are read.</summary>
    private static ReducedLoad Of(CemBasis basis, double[] nodal, ReducedLoad? earlier, Executor executor)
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
            executor.For(basis.Cells.Length, cell => load.Project(basis, cell, earlier));
            return load;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Project(CemBasis basis, int cell, ReducedLoad? earlier)
    {
        var functions = basis.Cells[cell];
        var patch = functions.Patch;
        var start = basis.Starts[cell];
        if (functions.Count == 0)
            return;
        if (earlier?.Basis is CemBasis old && old.Cells[cell] == functions)
        {
            Array.Copy(earlier.Values, old.Starts[cell], Values, start, functions.Count);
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
