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
    /// <summary>√(u·Au), with the Robin terms in A.</summary>
    public static Fin<double> Energy(Problem problem, ImmutableArray<double> u) =>
        from valid in Fault.Unless(ProblemChecks.Faults(problem), () => problem)
        from values in Fitting(problem.Grid, u)
        from medium in Medium.Sample(problem.Grid, problem.Kappa)
        from boundary in BoundaryAssembly.Assemble(problem.Grid, problem.Boundary)
        select new FineMatrix(medium, boundary.Layout).EnergyNorm(values, Executor.Sequential);

    /// <summary>√∫u².</summary>
    public static Fin<double> L2(Grid grid, ImmutableArray<double> u) =>
        Fitting(grid, u).Map(values => L2(grid, values));

    /// <summary>The mass matrix is a product of one tridiagonal matrix for each axis.</summary>
    [MethodImpl(Jit.Hot)]
    internal static double L2(Grid grid, double[] u)
    {
        var product = u;
        for (int axis = 0, stride = 1; axis < grid.Dimension; stride *= grid.Cells[axis++] + 1)
        {
            var (next, weight, line) = (new double[u.Length], grid.Spacing(axis) / 6, stride * (grid.Cells[axis] + 1));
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
