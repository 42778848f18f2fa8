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

    private ReducedLoad? Load { get; init; }

    private ReducedFactor? Preconditioner { get; init; }

    private int Renewed { get; init; }

    /// <summary>The basis of iterate 0, to which a patch returns when the contact zone leaves it.</summary>
    private Basis? First { get; init; }

    public override bool IsConvex => Space == Space.Fixed;

    public override Scheme? Fallback =>
        IsConvex ? null : this with { Space = Space.Fixed, Coefficients = null, Preconditioner = null };

    public override double Blur() => Sharpness.Blur(Basis);

    private ContactPipeline Pipeline => Session.Pipeline;

    private Basis Basis => Matrix!.Basis;

    private Executor Executor => Session.Executor;

    // Refinement with one layer takes many steps.
    private Retention Retention => new(Method.Tolerance is not null && Method.Layers == 1, Budget);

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
        WithBasis(active)
            .Bind(scheme => scheme.WithLoad())
            .Bind(scheme => scheme.SolveLoad(active, isFirst: Matrix is null));

    /// <summary>The method itself, with the residual as its source and every cell's share of it corrected.</summary>
    public override Fin<Correction> Correct(double[] residual, ImmutableArray<bool> active) =>
        WithBasis(active).Bind(scheme => scheme.SolveResidual(residual, active));

    private static double[] Sum(double[] target, double[] addend)
    {
        if (addend.Length > 0)
            Vectors.Add(target, 1, addend);
        return target;
    }

    private Fin<MultiscaleScheme> WithBasis(ImmutableArray<bool> active)
    {
        var held = Space == Space.Fixed ? Problem.Uniform(true) : active;
        if (Matrix?.Basis.Space == Space && Sequences.SameBits(Matrix.Basis.Held, held.AsSpan()))
            return this with { Renewed = 0 };
        var request = new BasisRequest(Condensed, Space, held, Retention)
        {
            Layers = Method.Layers!.Value.Value!.Value,
        };
        var (isFirst, renewed) = (Matrix is null || Space == Space.Fixed, 0);
        object[] key = [Pipeline.Basis, Condensed, request.Layers, Space, Problem.Boundary.IsFloating];
        return Run<Basis>("basis", key, latest => Build(Matrix?.Basis ?? latest))
            .Bind(basis =>
                Run<ReducedMatrix>("reduced matrix", [basis], latest =>
                    ReducedMatrix.Assemble(basis, Matrix ?? latest, Executor)
                )
            )
            .Map(matrix => this with { Matrix = matrix, First = First ?? matrix.Basis, Renewed = renewed });

        Fin<Basis> Build(Basis? earlier) =>
            Pipeline
                .Basis(request with { Earlier = [earlier, First] }, Executor)
                .Bind(basis => StageChecks.Fits(basis, request))
                .Do(basis => renewed = basis.Renewed.Length);

        // Later bases belong to one active set of one problem, and would only crowd the memo.
        Fin<T> Run<T>(string stage, object[] key, Func<T?, Fin<T>> compute)
            where T : class, ISized =>
            isFirst ? Session.Memoised(stage, key, compute) : Session.Run(stage, () => compute(null));
    }

    private Fin<MultiscaleScheme> WithLoad()
    {
        if (Load?.Basis == Basis)
            return this;
        var request = new CorrectorRequest(Problem, Basis, Retention)
        {
            SourceCorrector = Method.SourceCorrector,
            Earlier = Correctors,
        };
        return Session
            .Run("correctors", () =>
                Pipeline.Correctors(request, Executor).Bind(correctors => StageChecks.Fits(correctors, Problem))
            )
            .Map(correctors =>
                this with
                {
                    Correctors = correctors,
                    Load = Session.Timed("reduced load", () => Reduce(Problem.Load, correctors.Values.Raw())),
                }
            );
    }

    /// <summary>Ψᵀ(load − A·n).</summary>
    private ReducedLoad Reduce(double[] load, double[] n) =>
        ReducedLoad.Of(Basis, n.Length == 0 ? load : Problem.Matrix.Residual(load, n, Executor), Load, Executor);

    private Fin<Trial> SolveLoad(ImmutableArray<bool> active, bool isFirst) =>
        SolveReduced(Request(Load!, active, Problem.Gaps, Coefficients))
            .Bind(w => isFirst && Method.Eigenvectors?.Value is not null ? StageChecks.Independent(Basis, w) : w)
            .Map(w => (this with { Coefficients = w, Preconditioner = w.Preconditioner }).Finish(active));

    private Fin<Correction> SolveResidual(double[] residual, ImmutableArray<bool> active)
    {
        var local = Session.Timed("patch corrections", () =>
            Cem.Pipeline.Correctors.OfResidual(Basis, residual, Retention, Executor)
        );
        var request = Request(Reduce(residual, local), active, new double[active.Length], null);
        return SolveReduced(request with { Tolerance = CorrectionTolerance })
            .Map(w => new Correction(
                Sum(Basis.Combine(w.Values.Raw(), Executor), local),
                this with
                {
                    Preconditioner = w.Preconditioner,
                }
            ));
    }

    private ReducedRequest Request(ReducedLoad load, ImmutableArray<bool> active, double[] values, Coefficients? guess)
    {
        var (held, start) = (
            new bool[Basis.Count],
            guess is null ? new double[Basis.Count] : Vectors.Copy(guess.Values.AsSpan())
        );
        for (var i = 0; i < Basis.LiftingOf.Length; i++)
            if (held[Basis.LiftingOf[i]] = active[i])
                start[Basis.LiftingOf[i]] = values[i];
        return new ReducedRequest(Matrix!, load.Values, held, start) { Earlier = Preconditioner };
    }

    private Fin<Coefficients> SolveReduced(ReducedRequest request) =>
        Session.Run("reduced solve", () =>
            Pipeline.ReducedSolve(request, Executor).Bind(w => StageChecks.Fits(w, request))
        );

    /// <summary>The next active set needs u only near the contact boundary, so the rest of it waits until it is asked for.</summary>
    private Trial Finish(ImmutableArray<bool> active)
    {
        var w = Coefficients!.Values.Raw();
        double[] Nodal(bool nearContactOnly) =>
            Session.Timed("nodal values", () =>
                Sum(Basis.Combine(w, Executor, nearContactOnly), Correctors!.Values.Raw())
            );
        ContactState OfNodal(double[] v) =>
            Problem.State(active, Problem.AtContact(v), Multipliers.Forces(Problem, Method.Multiplier, v));
        var near = new Lazy<double[]>(() => Nodal(true));
        return new Trial(
            Space == Space.Rebuilt ? OfNodal(near.Value) : OfLiftings(active, w),
            new(() => Nodal(false)),
            near,
            Renewed,
            this
        );
    }

    /// <summary>In the fixed space a lifting's coefficient is u at its node, and its residual is the force there.</summary>
    private ContactState OfLiftings(ImmutableArray<bool> active, double[] w)
    {
        var (product, values, forces) = (new double[w.Length], new double[active.Length], new double[active.Length]);
        Matrix!.Multiply(w, product, Executor);
        var liftings = Basis.LiftingOf;
        for (var i = 0; i < values.Length; i++)
            (values[i], forces[i]) = (w[liftings[i]], Load!.Values[liftings[i]] - product[liftings[i]]);
        return Problem.State(active, values, forces);
    }
}
