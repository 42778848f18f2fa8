using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>u at a point, as a weighted sum of a state's coordinates.</summary>
internal sealed record Probe(int[] Indices, double[] Weights)
{
    /// <summary>A weight this small is that of a point on a cell's face, to rounding.</summary>
    private const double LeastWeight = 1e-9;

    /// <summary>Multilinear interpolation of the nodal values.</summary>
    public static Fin<Probe[]> All(Medium medium, Evolution evolution) =>
        Enumerable
            .Range(0, evolution.Probes.Raw().Length)
            .ToArray()
            .Each(i => At(medium, evolution.Probes[i].Raw(), $"time.probes[{i + 1}]"));

    [MethodImpl(Jit.Hot)]
    public double Read(double[] u)
    {
        var sum = 0.0;
        for (var i = 0; i < Indices.Length; i++)
            sum += Weights[i] * u[Indices[i]];
        return sum;
    }

    private static Fin<Probe> At(Medium medium, double[] point, string key)
    {
        var grid = medium.Grid;
        var nodes = new int[medium.Corners.Length];
        var weights = Array.ConvertAll(nodes, _ => 1.0);
        var cell = default(Index3);
        for (var axis = 0; axis < grid.Dimension; axis++)
        {
            var position = point[axis] / grid.Size[axis] * grid.Whole.Cells[axis];
            cell = cell.With(axis, Math.Min((int)position, grid.Whole.Cells[axis] - 1));
            for (var corner = 0; corner < weights.Length; corner++)
                weights[corner] *= Index3.Corner(corner)[axis] == 1 ? position - cell[axis] : cell[axis] + 1 - position;
        }

        // The rank that owns the cell reads it, and the others add nothing.
        var last = grid.Dimension - 1;
        cell = cell.With(last, cell[last] - grid.FirstLayer);
        if (!medium.Cells.Holds(cell) || !medium.Halo.Owns(medium.Nodes.Number(cell)))
            return new Probe([], []);
        for (var corner = 0; corner < nodes.Length; corner++)
        {
            nodes[corner] = medium.Nodes.Number(cell) + medium.Corners[corner];
            if (medium.Parts[nodes[corner]] == SolidParts.None && weights[corner] > LeastWeight)
                return Fault.At(
                    key,
                    "lies in a void, or in a part of the solid that is left out, where u has no value"
                );
        }
        return new Probe(nodes, weights);
    }
}
