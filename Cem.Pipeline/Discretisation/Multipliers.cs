using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>The nodal contact forces λ × area of a fine-grid function.</summary>
internal static class Multipliers
{
    public static double[] Forces(DiscreteProblem problem, Multiplier multiplier, double[] v) =>
        multiplier == Multiplier.Residual ? Residual(problem, v) : Difference(problem, v);

    /// <summary>b − Av, computed only at the contact nodes.</summary>
    private static double[] Residual(DiscreteProblem problem, double[] v)
    {
        var (medium, nodes, forces) = (problem.Medium, problem.ContactNodes, problem.AtContact(problem.Load));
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
        var (medium, forces) = (problem.Medium, new double[problem.ContactNodes.Length]);
        foreach (var (cell, axis, isUpper) in problem.Boundary.ContactFaces)
        {
            var weight =
                medium[medium.Cells.Number(cell), axis, axis]
                * BoundaryAssembly.AreaShare(medium.Grid, axis)
                / medium.Grid.Spacing(axis);
            for (var corner = 0; corner < medium.Corners.Length; corner++)
            {
                int node = medium.Nodes.Number(cell + Index3.Corner(corner)),
                    inner = medium.Nodes.Number(cell + Index3.Corner(corner ^ 1 << axis));
                if (
                    (corner >> axis & 1) == (isUpper ? 1 : 0)
                    && Array.BinarySearch(problem.ContactNodes, node) is >= 0 and var contact
                )
                    forces[contact] += weight * (v[inner] - v[node]);
            }
        }
        return forces;
    }
}
