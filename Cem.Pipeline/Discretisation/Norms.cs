using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>Norms of functions that are given by their nodal values.</summary>
public static class Norms
{
    /// <summary>√(u·Au), with the Robin terms in A. The NaNs of voids and of parts that were left out do not count.</summary>
    public static Fin<double> Energy(Problem problem, ImmutableArray<double> u) =>
        from valid in Fault.Unless(ProblemChecks.Faults(problem), () => problem)
        from values in Fitting(problem.Grid, u)
        from medium in Medium.Sample(problem.Grid, problem.Kappa)
        from boundary in BoundaryAssembly.Assemble(problem.Grid, problem.Boundary, medium.HasVoids ? medium : null)
        select new FineMatrix(medium, boundary.Layout).EnergyNorm(
            OnDefinedParts(medium.Parts, values),
            Executor.Sequential
        );

    /// <summary>√∫u², over the cells on which u is no NaN.</summary>
    public static Fin<double> L2(Grid grid, ImmutableArray<double> u) =>
        Fitting(grid, u).Map(values => L2(grid, values));

    /// <summary>Over all the slabs of a medium.</summary>
    internal static double L2(Medium medium, double[] u)
    {
        var own = L2(medium.Grid, u);
        return medium.Ranks.Count == 1 ? own : Math.Sqrt(medium.Ranks.Sum(own * own));
    }

    /// <summary>On a slab, over the cells that it owns.</summary>
    internal static double L2(Grid grid, double[] u) =>
        grid.Slab is not null || double.IsNaN(Vectors.Magnitude(u)) ? CellByCell(grid, u) : OverBox(grid, u);

    /// <summary>u with zero off the solid and on each part on which it is all NaN. Any other NaN stays.</summary>
    private static double[] OnDefinedParts(SolidParts parts, double[] u)
    {
        if (parts.NodeParts is null)
            return u;
        var isDefined = new bool[parts.Count];
        for (var node = 0; node < u.Length; node++)
            if (parts[node] != SolidParts.None && !double.IsNaN(u[node]))
                isDefined[parts[node]] = true;
        return [.. u.Select((value, node) => parts[node] != SolidParts.None && isDefined[parts[node]] ? value : 0)];
    }

    [MethodImpl(Jit.Hot)]
    private static double CellByCell(Grid grid, double[] u)
    {
        var cells = Index3.Of(grid.Cells.AsSpan());
        var nodes = cells.Nodes(grid.Dimension);
        var corners = new Box(default, new(2, 2, grid.Dimension - 1)).Numbers(nodes);
        var mass = ReferenceElement.Mass(grid);
        var sum = 0.0;
        for (var cell = grid.Slab?.HasLower == true ? cells.Volume / grid.Cells[^1] : 0; cell < cells.Volume; cell++)
        {
            var origin = nodes.Number(cells.At(cell));
            var integral = 0.0;
            for (var a = 0; a < corners.Length; a++)
            for (var b = 0; b < corners.Length; b++)
                integral += mass[a * corners.Length + b] * u[origin + corners[a]] * u[origin + corners[b]];
            sum += double.IsNaN(integral) ? 0 : integral;
        }
        return Math.Sqrt(sum);
    }

    /// <summary>The mass matrix is a product of one tridiagonal matrix for each axis.</summary>
    [MethodImpl(Jit.Hot)]
    private static double OverBox(Grid grid, double[] u)
    {
        var product = u;
        for (int axis = 0, stride = 1; axis < grid.Dimension; stride *= grid.Cells[axis++] + 1)
        {
            var next = new double[u.Length];
            var weight = grid.Spacing(axis) / 6;
            var line = stride * (grid.Cells[axis] + 1);
            for (var start = 0; start < u.Length; start += line)
            for (var node = start; node < start + line - stride; node++)
            {
                next[node] += weight * (2 * product[node] + product[node + stride]);
                next[node + stride] += weight * (product[node] + 2 * product[node + stride]);
            }
            product = next;
        }
        return Math.Sqrt(Vectors.Dot(u, product));
    }

    private static Fin<double[]> Fitting(Grid grid, ImmutableArray<double> u) =>
        u.Raw().Length == grid.NodeCount
            ? u.Raw()
            : Fault.At("u", $"needs a value for each of the {grid.NodeCount} nodes, but has {u.Raw().Length}");
}
