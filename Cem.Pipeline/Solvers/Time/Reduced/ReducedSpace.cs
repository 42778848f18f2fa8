using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>The fixed space and the further functions, and the ways between them and the fine grid.</summary>
/// <param name="Scheme">Holds Ψ and ΨᵀAΨ.</param>
/// <param name="Further">The further functions, whose coordinates follow those of Ψ.</param>
internal sealed record ReducedSpace(MultiscaleScheme Scheme, FurtherFunctions Further)
{
    /// <summary>A loose part is tied to the ground by this part of its stiffness, but only while the basis is built.</summary>
    private const double Tie = 1e-4;

    private readonly double[][] further = [.. Further.Fixed, .. Further.Free];

    public CemBasis Basis => (CemBasis)Scheme.Matrix!.Basis;

    public int Size => Basis.Count + further.Length;

    /// <summary>The basis comes from A alone, so it serves every step length, capacity and density.</summary>
    public static Fin<ReducedSpace> Of(Job job, Body body, double[] initial) =>
        from medium in Tied(job.Session, body)
        let still = body.Still.Posed(medium, body.Still.Boundary, body.Still.Volume)
        from started in SolverList
            .Of(Solver.Multiscale)
            .Start(job with { Problem = still, Method = job.Method with { Tolerance = null } })
        from scheme in ((MultiscaleScheme)started).WithBasis([])
        from standard in scheme.Matrix is BlockMatrix
            ? Fin<MultiscaleScheme>.Succ(scheme)
            : Fault.At(
                "basis",
                "a problem in time needs the standard basis; replace the mesh or the spectral space instead"
            )
        from functions in FurtherFunctions.Of(body, standard, initial)
        select new ReducedSpace(standard, functions);

    /// <summary>The products of a nodal load with every function.</summary>
    public double[] Project(double[] load, Executor executor) =>
        [
            .. ReducedLoad.Of(Basis, load, [], null, executor).Values,
            .. further.Select(function => Vectors.Dot(function, load)),
        ];

    public double[] Nodal(double[] x, Executor executor)
    {
        var values = Basis.Combine(x, executor);
        for (var j = 0; j < further.Length; j++)
            Vectors.Add(values, x[Basis.Count + j], further[j]);
        return values;
    }

    public Fin<BorderedMatrix> Stiffness(Session session, FineMatrix matrix) =>
        Untied(session)
            .Map(blocks => Bordered(blocks, function => matrix.Times(function, session.QuietExecutor), session));

    /// <summary>The lumped matrix of a coefficient with one value in each fine cell.</summary>
    public Fin<BorderedMatrix> Mass(Session session, double[] coefficient)
    {
        var diagonal = new Lazy<double[]>(() => Lumping.AtNodes(Scheme.Problem.Medium, coefficient));
        return MassProjection
            .Of(session, Basis, coefficient)
            .Map(blocks =>
                Bordered(
                    blocks,
                    function => Combination.Product(diagonal.Value, function, session.QuietExecutor),
                    session
                )
            );
    }

    private BorderedMatrix Bordered(BlockMatrix blocks, Func<double[], double[]> times, Session session) =>
        new(blocks, Array.ConvertAll(further, function => Project(times(function), session.QuietExecutor)));

    private Fin<BlockMatrix> Untied(Session session)
    {
        var tied = (BlockMatrix)Scheme.Matrix!;
        if (Scheme.Problem.Medium.Reaction is not { } ties)
            return tied;
        return from mass in MassProjection.Of(session, Basis, ties)
            from untied in session.Memoised<BlockMatrix>("reduced mass", tied, _ =>
            {
                var difference = BlockMatrix.Zero(Basis);
                difference.Add(1, tied);
                difference.Add(-1, mass);
                return difference;
            })
            select untied;
    }

    /// <summary>A grain that lies wholly inside a coarse cell would make that cell's A singular.</summary>
    private static Fin<Medium> Tied(Session session, Body body)
    {
        var medium = body.Medium;
        var loose = body.LooseParts();
        if (!medium.HasVoids || loose.Length == 0)
            return medium;
        return session.Memoised<Medium>("medium", new FineMatrix(medium, body.Still.Boundary.Layout), _ =>
        {
            var isLoose = loose.ToHashSet();
            var kappa = medium.Component(0, 0)!;
            var volume = Math.Pow(2, medium.Grid.Dimension) * ReferenceElement.LumpedMass(medium.Grid)[0];
            var ties = new double[kappa.Length];
            for (var cell = 0; cell < ties.Length; cell++)
                if (medium.Parts[medium.Nodes.Number(medium.Cells.At(cell))] is var part && isLoose.Contains(part))
                    ties[cell] =
                        Tie * kappa[cell] / Math.Pow(medium.Parts.Sizes[part] * volume, 2.0 / medium.Grid.Dimension);
            return medium.WithReaction(ties);
        });
    }
}
