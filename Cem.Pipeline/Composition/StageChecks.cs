using System.Runtime.InteropServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>Checks that what a stage returned fits what it was asked, since any stage may be a user's own.</summary>
internal static class StageChecks
{
    public static Fin<Mesh> Fits(Mesh mesh, Grid grid) =>
        mesh.Grid == grid ? mesh : Fault.At("mesh", "is for another fine grid");

    public static Fin<SpectralSpace> Fits(SpectralSpace space, Mesh mesh) =>
        space.Request.Mesh == mesh ? space : Fault.At("spectral space", "is for another mesh");

    public static Fin<Basis> Fits(Basis basis, BasisRequest request) =>
        basis.Patches.Condensed == request.Condensed
        && basis.Space == request.Space
        && Sequences.SameBits(basis.Held, request.Held.AsSpan())
            ? basis
            : Fault.At("basis", "is for another spectral space or active set");

    public static Fin<Correctors> Fits(Correctors correctors, DiscreteProblem problem) =>
        correctors.Values.IsEmpty || correctors.Values.Length == problem.Load.Length
            ? correctors
            : Fault.At(
                "correctors",
                $"need none or {problem.Load.Length} nodal values, but have {correctors.Values.Length}"
            );

    public static Fin<Coefficients> Fits(Coefficients coefficients, ReducedRequest request) =>
        coefficients.Values.Raw().Length == request.Load.Length
        && double.IsFinite(Vectors.Magnitude(coefficients.Values.AsSpan()))
            ? coefficients
            : Fault.At(
                "reduced solve",
                $"must give {request.Load.Length} finite coefficients; are the data too large for double precision?"
            );

    public static Fin<ActiveSet> Fits(ActiveSet set, ActiveSetRequest request) =>
        set.Active.Raw().Length == request.Nodes.Length
            ? set
            : Fault.At("active set", $"needs an entry for each of the {request.Nodes.Length} contact nodes");

    /// <summary>A basis that the user asked for must be independent. Where the pipeline chose, dependent functions are dropped.</summary>
    public static Fin<Coefficients> Independent(Basis basis, Coefficients coefficients)
    {
        var roles = MemoryMarshal.AsBytes(basis.Patches.Condensed.Matrix.Layout.Roles.AsSpan());
        var (functions, free) = (
            basis.Count - basis.LiftingOf.Length,
            roles.Length
                - roles.Count((byte)NodeRole.Dropped)
                - MemoryMarshal.AsBytes(basis.Held.AsSpan()).Count((byte)1)
        );
        var dependent = Math.Max(functions - free, coefficients.Dependent);
        return dependent == 0
            ? coefficients
            : Fault.At(
                "method.eigenvectors",
                $"the basis is linearly dependent: {dependent} of its {functions} functions, on {free} free nodes, add nothing to the others; use fewer eigenvectors or fewer coarse cells"
            );
    }
}
