using System.Runtime.InteropServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Checks that what a stage returned fits what it was asked, since any stage may be a user's own.</summary>
internal static class StageChecks
{
    public static Fin<Mesh> Fits(Mesh mesh, Grid grid) =>
        mesh.Grid == grid ? mesh : Fault.At("mesh", "is for another fine grid");

    public static Fin<SpectralSpace> Fits(SpectralSpace space, Mesh mesh) =>
        space.Request.Mesh == mesh ? space : Fault.At("spectral space", "is for another mesh");

    public static Fin<Basis> Fits(Basis basis, BasisRequest request) =>
        basis.Patches.Condensed.Space == request.SpectralSpace
        && basis.Patches.Condensed.Matrix.SameAs(request.Matrix)
        && basis.Space == request.Space
        && Sequences.SameBits(basis.Held, request.Held.AsSpan())
            ? basis
            : Fault.At("basis", "is for another spectral space or active set");

    /// <summary>The standard stage's own sum needs no check.</summary>
    public static Fin<Correctors> Fits(Correctors correctors, CorrectorRequest request)
    {
        var isStandard =
            correctors.Parts?.Request is { } made && made.Problem == request.Problem && made.Basis == request.Basis;
        return !isStandard && request.Misfit(correctors) is { } fault ? fault : correctors;
    }

    public static Fin<Coefficients> Fits(Coefficients coefficients, ReducedRequest request) =>
        request.Misfit(coefficients) is { } fault ? fault : coefficients;

    /// <summary>Refuses a standard basis with dependent functions.</summary>
    public static Fin<Coefficients> Independent(Basis basis, Coefficients coefficients)
    {
        // A sliver of solid cannot carry its functions, through no fault of the user.
        if (basis is not CemBasis || basis.Patches.Condensed.Matrix.Medium.HasVoids)
            return coefficients;
        var roles = MemoryMarshal.AsBytes(basis.Patches.Condensed.Matrix.Layout.Roles.AsSpan());
        var held = MemoryMarshal.AsBytes(basis.Held.AsSpan()).Count((byte)1);
        var functions = basis.Count - basis.LiftingOf.Length;
        var free = roles.Length - roles.Count((byte)NodeRole.Dropped) - held;
        var dependent = Math.Max(functions - free, coefficients.Dependent);
        return dependent == 0
            ? coefficients
            : Fault.At(
                "method.eigenvectors",
                $"the basis is linearly dependent: {dependent} of its {functions} functions, on {free} free nodes, add nothing to the others; use fewer eigenvectors or fewer coarse cells"
            );
    }
}
