using Cem.Pipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline.Discretisation;

/// <summary>The fine matrix with its entries stored, for users and for bases that they supply.</summary>
internal static class SparseAssembly
{
    /// <summary>A node has its neighbours in a block of three nodes a side.</summary>
    private static readonly Index3 Neighbours = new(3, 3, 3);

    private static readonly Index3 Centre = new(1, 1, 1);

    public static Matrix<double> Of(FineMatrix matrix)
    {
        var nodes = matrix.Medium.Nodes;
        var robin = matrix.Layout.Robin.ToLookup(face => face.Cell, face => face.Values);
        var rows = new SparseRows();
        var stencil = new double[Neighbours.Volume];
        for (var node = 0; node < nodes.Volume; node++)
        {
            var at = nodes.At(node);
            WriteStencil(matrix.Medium, robin, at, stencil);
            for (var i = 0; i < stencil.Length; i++)
                rows.Add(nodes.Number(at + Neighbours.At(i) - Centre), stencil[i]);
            rows.EndRow();
        }
        return rows.ToMatrix(nodes.Volume);
    }

    private static void WriteStencil(Medium medium, ILookup<Index3, double[]> robin, Index3 node, double[] stencil)
    {
        Array.Clear(stencil);
        var corners = medium.Corners.Length;
        for (var own = 0; own < corners; own++)
        {
            var cell = node - Index3.Corner(own);
            if (!medium.Cells.Holds(cell))
                continue;
            foreach (var term in medium.Terms)
                AddRow(own, term.Values[medium.Cells.Number(cell)], term.Stiffness);
            foreach (var face in robin[cell])
                AddRow(own, 1, face);
        }

        void AddRow(int own, double scale, double[] element)
        {
            for (var other = 0; other < corners; other++)
                stencil[Neighbours.Number(Centre + Index3.Corner(other) - Index3.Corner(own))] +=
                    scale * element[own * corners + other];
        }
    }
}
