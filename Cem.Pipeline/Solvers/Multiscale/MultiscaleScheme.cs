using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Composes the stages for one active set: basis, correctors and reduced solve.</summary>
/// <param name="Job">What is solved.</param>
/// <param name="Condensed">The coarse cells with their auxiliary functions.</param>
/// <param name="Layers">The layers of each patch.</param>
/// <param name="PatchFactors">Where factors of patches are kept from one stage to the next.</param>
internal sealed record MultiscaleScheme(Job Job, CondensedMesh Condensed, int Layers, FactorKeeping PatchFactors)
    : Scheme(Job)
{
    /// <summary>A correction is orthogonalised and scaled afterwards, so its coarse part need not be exact.</summary>
    private const double CorrectionTolerance = 1e-3;

    public required Space Space { get; init; }

    public ReducedMatrix? Matrix => Projection?.Matrix;

    public Correctors? Correctors { get; private init; }

    public Coefficients? Coefficients { get; private init; }

    public override bool IsConvex => Space == Space.Fixed;

    public override Scheme? Fallback =>
        IsConvex ? null : this with { Space = Space.Fixed, Coefficients = null, Preconditioner = null };

    private Projection? Projection { get; init; }

    private ReducedLoad? Load { get; init; }

    private ReducedFactor? Preconditioner { get; init; }

    private Basis Basis => Projection!.Basis;

    public static MultiscaleScheme Of(Job job, CondensedMesh condensed, int layers)
    {
        var cache = job.Session.Cache(new PatchKey(condensed, layers), () => new PatchFactorCache(condensed, layers));
        var takesManySteps = job.Method.Tolerance is not null && layers == 1;
        return new MultiscaleScheme(
            job,
            condensed,
            layers,
            new FactorKeeping(cache, AtOnce: takesManySteps, job.SpareBytes)
        )
        {
            Space = job.Method.Space,
        };
    }

    public override Fin<LinearSolution> Solve(ImmutableArray<bool> active) =>
        from projected in WithBasis(active)
        from loaded in projected.WithLoad()
        let request = loaded.Request(loaded.Load!, active, Problem.Gaps, Coefficients) with
        {
            Assembled = new(Problem, loaded.Correctors!, active),
        }
        from w in SolveReduced(request)
        from independent in MustBeIndependent ? StageChecks.Independent(loaded.Basis, w) : w
        select loaded.Finish(request, w);

    /// <summary>The method itself, with the residual as its source and every cell's share of it corrected.</summary>
    public override Fin<Correction> Correct(double[] residual, ImmutableArray<bool> active) =>
        WithBasis(active).Bind(scheme => scheme.SolveResidual(residual, active));

    public override double ErrorAmplification() => PatchLeakage.ErrorAmplification((CemBasis)Basis);

    /// <summary>Patch corrections rely on the standard basis for what they leave, so a supplied one gives way to it.</summary>
    public override Fin<Scheme> ForCorrections(StageSet stages, ImmutableArray<bool> active)
    {
        if (Basis is CemBasis)
            return base.ForCorrections(stages, active);
        var job = Job with { Stages = stages with { Basis = StageSet.Standard.Basis } };
        return (Of(job, Condensed, Layers) with { Space = Space }).WithBasis(active).Map<Scheme>(scheme => scheme);
    }

    /// <summary>The first basis must be, if the user named its size. Otherwise dependent functions are dropped.</summary>
    private bool MustBeIndependent => Projection is null && Job.Method.Eigenvectors?.Value is not null;

    public Fin<MultiscaleScheme> WithBasis(ImmutableArray<bool> active)
    {
        var held = Space == Space.Fixed ? Problem.Uniform(true) : active;
        var request = new BasisRequest(Problem.Matrix, Condensed.Space!, Space, held)
        {
            Layers = Layers,
            Condensed = Condensed,
            Factors = PatchFactors,
        };
        return Projection?.Answers(request) == true
            ? this with
            {
                Projection = Projection with { Renewed = 0 },
            }
            : Projection.Of(Job, request, Projection).Map(projection => this with { Projection = projection });
    }

    private Fin<MultiscaleScheme> WithLoad()
    {
        if (Load?.Basis == Basis)
            return this;
        var request = new CorrectorRequest(Problem, Basis)
        {
            SourceCorrector = Job.Method.SourceCorrector,
            Factors = PatchFactors,
            Earlier = Correctors,
        };
        return from n in Session.Run("correctors", () => Job.Stages.Correctors.Run(request, Executor))
            from fitting in StageChecks.Fits(n, request)
            let load = Session.Timed("reduced load", () =>
                ReducedLoad.Of(Basis, Problem.Load, n.Values.Raw(), Load, Executor)
            )
            select this with
            {
                Correctors = n,
                Load = load,
            };
    }

    private Fin<Correction> SolveResidual(double[] residual, ImmutableArray<bool> active)
    {
        var local = Session.Timed("patch corrections", () =>
            PatchCorrectors.OfResidual(Basis, residual, PatchFactors, Executor)
        );
        var load = ReducedLoad.Of(Basis, residual, local, null, Executor);
        var request = Request(load, active, new double[active.Length], null) with { Tolerance = CorrectionTolerance };
        return SolveReduced(request)
            .Map(w =>
            {
                var correction = Basis.Combine(w.Values.Raw(), Executor);
                Vectors.Add(correction, 1, local);
                return new Correction(correction, this with { Preconditioner = w.Preconditioner });
            });
    }

    private ReducedRequest Request(
        ReducedLoad load,
        ImmutableArray<bool> active,
        double[] heldValues,
        Coefficients? guess
    ) =>
        new(Projection!.Matrix, load, active, heldValues, guess)
        {
            Earlier = Preconditioner,
            Factors = Projection.Factors,
        };

    private Fin<Coefficients> SolveReduced(ReducedRequest request) =>
        Session
            .Run("reduced solve", () => Job.Stages.ReducedSolve.Run(request, Executor))
            .Bind(w => StageChecks.Fits(w, request));

    /// <summary>The next active set needs u only near the contact boundary, so the rest of it waits until it is asked for.</summary>
    private LinearSolution Finish(ReducedRequest request, Coefficients w)
    {
        var solution = new ReducedSolution(request, w, Executor);
        Lazy<double[]> Values(bool nearContactOnly) =>
            new(() => Session.Timed("nodal values", () => solution.Values(nearContactOnly)));
        var nearContact = Values(nearContactOnly: true);
        return new LinearSolution(
            solution.Contact(Job.Method.Multiplier, () => nearContact.Value),
            Values(nearContactOnly: false),
            nearContact,
            Projection!.Renewed,
            this with
            {
                Coefficients = w,
                Preconditioner = w.Preconditioner,
            }
        );
    }

    private sealed record PatchKey(CondensedMesh Condensed, int Layers);
}
