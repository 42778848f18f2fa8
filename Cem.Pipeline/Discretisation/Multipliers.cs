using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>The outflow at each contact node of a fine-grid function: λ × area, with the sign of the bound.</summary>
internal static class Multipliers
{
    public static double[] Forces(DiscreteProblem problem, Multiplier multiplier, double[] v) =>
        multiplier == Multiplier.Residual ? Residual(problem, v) : Difference(problem, v);

    /// <summary>b − Av, computed only at the contact nodes.</summary>
    private static double[] Residual(DiscreteProblem problem, double[] v)
    {
        var medium = problem.Medium;
        var nodes = problem.ContactNodes;
        var forces = problem.AtContact(problem.Load);
        for (var i = 0; i < forces.Length; i++)
            forces[i] -= problem.Matrix.StiffnessRow(nodes[i], v);
        var corners = medium.Corners.Length;
        foreach (var face in problem.Boundary.Layout.Robin)
            for (var (a, origin) = (0, medium.Nodes.Number(face.Cell)); a < corners; a++)
                if (Array.BinarySearch(nodes, origin + medium.Corners[a]) is >= 0 and var contact)
                    for (var b = 0; b < corners; b++)
                        forces[contact] -= face.Values[a * corners + b] * v[origin + medium.Corners[b]];
        return forces;
    }

    /// <summary>κ (u at the next node inwards − u)/h, from each face round the node.</summary>
    private static double[] Difference(DiscreteProblem problem, double[] v)
    {
        var medium = problem.Medium;
        var forces = new double[problem.ContactNodes.Length];
        foreach (var (face, bound) in problem.Boundary.ContactFaces)
        {
            var cell = face.Cell;
            var axis = face.Axis;
            var weight =
                medium[medium.Cells.Number(cell), axis, axis]
                * BoundaryAssembly.AreaShare(medium.Grid, axis)
                / medium.Grid.Spacing(axis);
            for (var corner = 0; corner < medium.Corners.Length; corner++)
            {
                int node = medium.Nodes.Number(cell + Index3.Corner(corner)),
                    inner = medium.Nodes.Number(cell + Index3.Corner(corner ^ 1 << axis));
                if (
                    face.Holds(corner)
                    && Array.BinarySearch(problem.ContactNodes, node) is >= 0 and var contact
                    && problem.Boundary.Contact[contact].Bound == bound
                )
                    forces[contact] += weight * (v[inner] - v[node]);
            }
        }
        return forces;
    }
}
