using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>
/// A pure function from one record to another. The same input must give the same output, as results are memoised.
/// </summary>
/// <param name="input">Everything that the result depends on.</param>
/// <param name="executor">Runs the stage's loops; it also reports progress and throws on cancellation.</param>
public delegate Fin<TOutput> Stage<in TInput, TOutput>(TInput input, Executor executor);

/// <summary>The six stages of the published method. A stage of your own can call these.</summary>
public static class Stages
{
    /// <summary>The coarse grid, with lines at the fine indices floor(i·n/N).</summary>
    public static Fin<Mesh> Mesh(MeshRequest request, Executor executor) =>
        Pipeline.Mesh.CountFault(request.Grid, request.Coarse) is { } fault
            ? fault
            : Pipeline.Mesh.Even(request.Grid, request.Coarse.AsSpan());

    /// <summary>The lowest eigenpairs of A_K φ = μ S_K φ on each coarse cell K.</summary>
    public static Fin<SpectralSpace> SpectralSpace(SpectralRequest request, Executor executor) =>
        CellSpectra.Solve(request, executor);

    /// <summary>The solutions of (A + PPᵀ)ψ = P_K on each cell's patch, and the liftings of the fixed space.</summary>
    public static Fin<Basis> Basis(BasisRequest request, Executor executor) => CemBasis.Build(request, executor);

    /// <summary>The patch solutions for each cell's boundary data, and perhaps its source, summed.</summary>
    public static Fin<Correctors> Correctors(CorrectorRequest request, Executor executor) =>
        PatchCorrectors.Solve(request, executor);

    /// <summary>The solution of ΨᵀAΨ w = Ψᵀ(b − An).</summary>
    public static Fin<Coefficients> ReducedSolve(ReducedRequest request, Executor executor) =>
        request.Matrix.Solve(request, executor);

    /// <summary>The next active set, {λ + c(u − gap) &gt; 0}.</summary>
    public static Fin<ActiveSet> ActiveSet(ActiveSetRequest request, Executor executor) =>
        request.Fault() is { } fault ? fault : Pipeline.ActiveSet.Update(request);
}
