using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>
/// Composes the stages for one active set. The first basis and its matrix come from the memo; each later one starts
/// from the one before, so only what the contact boundary changed is computed again.
/// </summary>
internal sealed record MultiscaleScheme(
    Session Session,
    DiscreteProblem Problem,
    Method Method,
    CondensedMesh Condensed,
    long Budget
) : Scheme(Session, Problem)
{
    /// <summary>A correction is orthogonalised and scaled afterwards, so its coarse part need not be exact.</summary>
    private const double CorrectionTolerance = 1e-3;

    public required Space Space { get; init; }

    public ReducedMatrix? Matrix { get; private init; }

    public Correctors? Correctors { get; private init; }

    public Coefficients? Coefficients { get; private init; }

    /// <summary>Ψᵀ(b − An) for <see cref="Matrix"/> and <see cref="Correctors"/>; null until it is known.</summary>
    private double[]? Load { get; init; }

    private ReducedFactor? Preconditioner { get; init; }

    private int Renewed { get; init; }

    private int Corrections { get; init; }

    /// <summary>The basis of iterate 0, to which a patch returns when the contact zone leaves it.</summary>
    private Basis? First { get; init; }

    public override bool IsConvex => Space == Space.Fixed;

    public override Scheme? Fallback =>
        IsConvex ? null : this with { Space = Space.Fixed, Coefficients = null, Preconditioner = null };

    public override double Blur() => Sharpness.Blur(Matrix!.Basis);

    private ContactPipeline Pipeline => Session.Pipeline;

    private Executor Executor => Session.Executor;

    private Retention Retention =>
        new(Space == Space.Rebuilt, Method.Tolerance is not null || Method.SourceCorrector || Corrections > 1, Budget);

    public static Fin<Scheme> Start(Session session, DiscreteProblem problem, Method method, long budget)
    {
        var (pipeline, executor, medium) = (session.Pipeline, session.Executor, problem.Medium);
        var count = method.Eigenvectors ?? Count.Auto;
        return from mesh in session.Memoised<Mesh>(
                "mesh",
                [pipeline.Mesh, medium.Grid, Index3.Of(method.Coarse.AsSpan())],
                _ =>
                    pipeline
                        .Mesh(new MeshRequest(medium.Grid, method.Coarse), executor)
                        .Bind(mesh => StageChecks.Fits(mesh, medium.Grid))
            )
            from space in session.Memoised<SpectralSpace>(
                "spectral space",
                [pipeline.SpectralSpace, mesh, medium, count.Value, method.Weight],
                earlier =>
                    pipeline
                        .SpectralSpace(
                            new SpectralRequest(mesh, medium)
                            {
                                Eigenvectors = count,
                                Weight = method.Weight,
                                Earlier = earlier,
                            },
                            executor
                        )
                        .Bind(space => StageChecks.Fits(space, mesh))
            )
            from condensed in session.Memoised<CondensedMesh>(
                "condensation",
                [space, medium, problem.Boundary.Layout],
                earlier => CondensedMesh.Of(mesh, problem.Matrix, space, earlier, executor)
            )
            select (Scheme)new MultiscaleScheme(session, problem, method, condensed, budget) { Space = method.Space };
    }

    public override Fin<Trial> Solve(ImmutableArray<bool> active) =>
        from based in WithBasis(active)
        from loaded in based.WithLoad()
        from coefficients in loaded.SolveReduced(loaded.Load!, active, Problem.Gaps, Coefficients?.Values, null)
        from independent in Matrix is null && Method.Eigenvectors?.Value is not null
            ? StageChecks.Independent(loaded.Matrix!.Basis, coefficients)
            : coefficients
        select (loaded with { Coefficients = coefficients, Preconditioner = coefficients.Factor }).Finish(active);

    /// <summary>The method itself, with the residual as its source and every cell's share of it corrected.</summary>
    public override Fin<Correction> Correct(double[] residual, ImmutableArray<bool> active) =>
        from based in WithBasis(active)
        let local = Cem.Pipeline.Correctors.OfResidual(based.Matrix!.Basis, residual, Retention, Executor)
        let load = based.Matrix!.Basis.Restrict(Problem.Matrix.Residual(residual, local, Executor), Executor)
        from coefficients in based.SolveReduced(load, active, new double[active.Length], null, CorrectionTolerance)
        select new Correction(
            Sum(based.Matrix!.Basis.Combine(coefficients.Values.Raw(), Executor), local),
            based with
            {
                Preconditioner = coefficients.Factor,
                Corrections = Corrections + 1,
            }
        );

    private static double[] Sum(double[] target, double[] addend)
    {
        if (addend.Length > 0)
            Vectors.Add(target, 1, addend);
        return target;
    }

    private Fin<MultiscaleScheme> WithBasis(ImmutableArray<bool> active)
    {
        var request = new BasisRequest(
            Condensed,
            Space,
            Space == Space.Fixed ? Problem.Uniform(true) : active,
            Retention
        )
        {
            Layers = Method.Layers!.Value.Value!.Value,
        };
        if (Matrix?.Basis.Space == Space && Sequences.SameBits(Matrix.Basis.Held, request.Held.AsSpan()))
            return this with { Renewed = 0 };
        var renewed = 0;
        Fin<Basis> Build(Basis? earlier) =>
            Pipeline
                .Basis(request with { Earlier = [earlier, First] }, Executor)
                .Bind(basis => StageChecks.Fits(basis, request))
                .Do(basis => renewed = basis.Renewed.Length);
        Fin<ReducedMatrix> Assemble(Basis basis, ReducedMatrix? earlier) =>
            ReducedMatrix.Assemble(basis, earlier, Executor);
        var matrix =
            Matrix is null || Space == Space.Fixed
                ? Session
                    .Memoised<Basis>(
                        "basis",
                        [Pipeline.Basis, Condensed, request.Layers, Space, Problem.Boundary.IsFloating],
                        latest => Build(Matrix?.Basis ?? latest)
                    )
                    .Bind(basis =>
                        Session.Memoised<ReducedMatrix>("reduced matrix", [basis], latest =>
                            Assemble(basis, Matrix ?? latest)
                        )
                    )
                : Session
                    .Run("basis", () => Build(Matrix.Basis))
                    .Bind(basis => Session.Run("reduced matrix", () => Assemble(basis, Matrix)));
        return matrix.Map(assembled =>
            this with
            {
                Matrix = assembled,
                First = First ?? assembled.Basis,
                Load = null,
                Renewed = renewed,
            }
        );
    }

    private Fin<MultiscaleScheme> WithLoad() =>
        Load is not null
            ? this
            : Session
                .Run("correctors", () =>
                    Pipeline
                        .Correctors(
                            new CorrectorRequest(Problem, Matrix!.Basis, Retention)
                            {
                                SourceCorrector = Method.SourceCorrector,
                                Earlier = Correctors,
                            },
                            Executor
                        )
                        .Bind(correctors => StageChecks.Fits(correctors, Problem))
                )
                .Map(correctors =>
                    this with
                    {
                        Correctors = correctors,
                        Load = Session.Timed("reduced load", () =>
                            Matrix!.Basis.Restrict(
                                correctors.Values.IsEmpty
                                    ? Problem.Load
                                    : Problem.Matrix.Residual(Problem.Load, correctors.Values.Raw(), Executor),
                                Executor
                            )
                        ),
                    }
                );

    private Fin<Coefficients> SolveReduced(
        double[] load,
        ImmutableArray<bool> active,
        double[] values,
        ImmutableArray<double>? guess,
        double? tolerance
    )
    {
        var liftings = Matrix!.Basis.LiftingOf;
        var (held, start) = (
            new bool[load.Length],
            guess is { } known ? Vectors.Copy(known.AsSpan()) : new double[load.Length]
        );
        for (var i = 0; i < liftings.Length; i++)
            if (held[liftings[i]] = active[i])
                start[liftings[i]] = values[i];
        var request = new ReducedRequest(Matrix, load, held, start) { Earlier = Preconditioner };
        return Session.Run("reduced solve", () =>
            Pipeline
                .ReducedSolve(request with { Tolerance = tolerance ?? request.Tolerance }, Executor)
                .Bind(coefficients => StageChecks.Fits(coefficients, request))
        );
    }

    /// <summary>In the fixed space the liftings' coefficients and residuals are u and the force, so u itself can wait.</summary>
    private Trial Finish(ImmutableArray<bool> active)
    {
        var (basis, w) = (Matrix!.Basis, Coefficients!.Values.Raw());
        var v = new Lazy<double[]>(() =>
            Session.Timed("nodal values", () => Sum(basis.Combine(w, Executor), Correctors!.Values.Raw()))
        );
        if (Space == Space.Rebuilt)
            return new Trial(
                Problem.State(
                    active,
                    Problem.AtContact(v.Value),
                    Multipliers.Forces(Problem, Method.Multiplier, v.Value)
                ),
                v,
                Renewed,
                this
            );
        var (product, values, forces) = (new double[w.Length], new double[active.Length], new double[active.Length]);
        Matrix.Multiply(w, product, Executor);
        for (var i = 0; i < values.Length; i++)
            (values[i], forces[i]) = (w[basis.LiftingOf[i]], Load![basis.LiftingOf[i]] - product[basis.LiftingOf[i]]);
        return new Trial(Problem.State(active, values, forces), v, Renewed, this);
    }
}
