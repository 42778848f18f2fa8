namespace Cem.Pipeline.Solvers;

/// <summary>
/// A stage in its place. The memo knows a stage by its slot and not by its delegate, since closures over one variable
/// compare equal whatever that variable held when each was made.
/// </summary>
internal sealed class StageSlot<TInput, TOutput>(Stage<TInput, TOutput> run)
{
    public Stage<TInput, TOutput> Run => run;

    /// <summary>A slot for a replacement of this standard stage. The standard stage captures nothing, so it keeps its slot.</summary>
    public StageSlot<TInput, TOutput> For(Stage<TInput, TOutput> replacement) =>
        replacement == run ? this : new(replacement);
}

/// <summary>The memo's key for a stage's result: the stage's slot, and its request.</summary>
internal sealed record StageCall(object Slot, object Request);

/// <summary>The six stages that a solve uses.</summary>
internal sealed record StageSet(
    StageSlot<MeshRequest, Mesh> Mesh,
    StageSlot<SpectralRequest, SpectralSpace> SpectralSpace,
    StageSlot<BasisRequest, Basis> Basis,
    StageSlot<CorrectorRequest, Correctors> Correctors,
    StageSlot<ReducedRequest, Coefficients> ReducedSolve,
    StageSlot<ActiveSetRequest, ActiveSet> ActiveSet
)
{
    public static StageSet Standard { get; } =
        new(
            new(Stages.Mesh),
            new(Stages.SpectralSpace),
            new(Stages.Basis),
            new(Stages.Correctors),
            new(Stages.ReducedSolve),
            new(Stages.ActiveSet)
        );
}
