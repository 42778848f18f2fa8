using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics.Multigrid;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Solvers;

/// <summary>Matrix-free multigrid on the fine grid.</summary>
internal sealed class MultigridSolver : SolverDefinition
{
    private const double RuntimeBytes = 1e8;

    /// <summary>Measured for the whole process, on a medium that coarsens badly.</summary>
    private const double BytesPerNode = 160;

    /// <summary>What the cycle adds where it needs double precision.</summary>
    private const double DoubleBytesPerNode = 25;

    /// <summary>Above this contrast the cycle may need double precision.</summary>
    private const double SingleContrast = 1e8;

    /// <summary>A further component of κ: as given, scaled, and in single precision.</summary>
    private const double ComponentBytesPerNode = 20;

    public override List<Error> Faults(Method method, Grid grid) =>
        method.Tolerance is null or (> 0 and < double.PositiveInfinity)
            ? []
            : [Fault.At("method.tolerance", "must be positive and finite")];

    public override Method Resolve(Method method, Grid grid, double contrast) =>
        method with
        {
            Coarse = [],
            Eigenvectors = null,
            Layers = null,
            Multiplier = Multiplier.Residual,
            Tolerance = method.Tolerance ?? Method.DefaultTolerance,
        };

    public override double Bytes(ProblemSize size, Method method)
    {
        var kappa = size.Problem.Kappa;
        var components = 0;
        for (var a = 0; a < size.Grid.Dimension && !kappa.IsScalar; a++)
        for (var b = a; b < size.Grid.Dimension; b++)
            components += kappa.Component(a, b) is null ? 0 : 1;
        var tensor = ComponentBytesPerNode * Math.Max(0, components - 1);
        var precision = size.Contrast > SingleContrast ? DoubleBytesPerNode : 0;
        return RuntimeBytes + size.Nodes * (BytesPerNode + tensor + precision);
    }

    public override Fin<Scheme> Start(Job job) =>
        HierarchyOf(job).Map<Scheme>(hierarchy => new MultigridScheme(job, new DescentCache(job, hierarchy)));

    /// <summary>The coarse levels depend on the matrix alone, so other loads and boundary values find them again.</summary>
    public static Fin<Hierarchy> HierarchyOf(Job job) =>
        job.Session.Memoised<Hierarchy>("multigrid hierarchy", job.Problem.Matrix, _ => new Hierarchy(
            OnGrid(job.Problem.Matrix),
            job.Problem.Boundary.DirichletNodes,
            job.Session.QuietExecutor
        ));

    private static GridMatrix OnGrid(FineMatrix matrix)
    {
        var medium = matrix.Medium;
        var spacing = new double[medium.Grid.Dimension];
        for (var axis = 0; axis < spacing.Length; axis++)
            spacing[axis] = medium.Grid.Spacing(axis);
        var kappa = new double[]?[9];
        for (var entry = 0; entry < kappa.Length; entry++)
            kappa[entry] = medium.Component(entry / 3, entry % 3);
        var faces = Array.ConvertAll(matrix.Layout.Robin, face => new CellMatrix(face.Cell, face.Values));
        return new GridMatrix(medium.Cells, spacing, kappa, faces, matrix.NodalDiagonal()) { Halo = medium.Halo };
    }
}
