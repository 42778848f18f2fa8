using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>Lumped mass matrices: a cell gives an equal share to each of its nodes.</summary>
internal static class Lumping
{
    /// <summary>The diagonal for a coefficient with one value in each cell.</summary>
    public static double[] AtNodes(Medium medium, double[] coefficient)
    {
        var share = ReferenceElement.LumpedMass(medium.Grid)[0];
        var diagonal = HugePages.Zeros(medium.Nodes.Volume);
        var width = medium.Cells.X;
        for (var first = 0; first < coefficient.Length; first += width)
        {
            var origin = medium.Nodes.Number(medium.Cells.At(first));
            foreach (var corner in medium.Corners)
                Vectors.Add(diagonal.AsSpan(origin + corner, width), share, coefficient.AsSpan(first, width));
        }
        return diagonal;
    }
}
