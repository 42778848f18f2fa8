using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>A basis with its reduced matrix, which is all that depends on the active set but not on the load.</summary>
/// <param name="Matrix">ΨᵀAΨ, which knows Ψ.</param>
/// <param name="Factors">Keeps the matrix's factors; null for a supplied basis.</param>
/// <param name="First">The basis of iterate 0, to which a patch returns when the contact zone leaves it.</param>
/// <param name="Renewed">The number of patches that were solved for it in this solve.</param>
internal sealed record Projection(ReducedMatrix Matrix, ReducedFactorCache? Factors, Basis First, int Renewed)
{
    public Basis Basis => Matrix.Basis;

    /// <summary>Builds one from the one before, so that only what the contact boundary changed is computed again.</summary>
    public static Fin<Projection> Of(Job job, BasisRequest request, Projection? before)
    {
        // Later bases belong to one active set of one problem, and would only crowd the memo.
        var isMemoised = before is null || request.Space == Space.Fixed;
        Fin<T> Run<T>(string stage, object key, Func<T?, Fin<T>> compute)
            where T : class, ISized =>
            isMemoised ? job.Session.Memoised(stage, key, compute) : job.Session.Run(stage, () => compute(null));
        ReducedFactorCache FactorsOf(BlockMatrix matrix) =>
            isMemoised
                ? job.Session.Cache(matrix, () => new ReducedFactorCache(matrix))
                : new ReducedFactorCache(matrix);

        var stagesBefore = job.Session.StagesRun;
        return from basis in Run<Basis>("basis", new StageCall(job.Stages.Basis, request), latest =>
                Build(job, request with { Earlier = [before?.Basis ?? latest, before?.First] })
            )
            let wasBuilt = job.Session.StagesRun > stagesBefore
            from matrix in Run<ReducedMatrix>("reduced matrix", basis, latest =>
                ReducedMatrix.Of(basis, before?.Matrix ?? latest, job.Executor)
            )
            select new Projection(
                matrix,
                matrix is BlockMatrix blocks ? FactorsOf(blocks) : null,
                before?.First ?? basis,
                wasBuilt ? basis.Renewed.Length : 0
            );
    }

    public bool Answers(BasisRequest request) => Basis.Space == request.Space && request.Held.SameAs(Basis.Held.Seal());

    private static Fin<Basis> Build(Job job, BasisRequest request) =>
        job.Stages.Basis.Run(request, job.Executor).Bind(basis => StageChecks.Fits(basis, request));
}
