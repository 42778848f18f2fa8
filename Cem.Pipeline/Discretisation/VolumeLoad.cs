using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Discretisation;

/// <summary>∫ f φ for every node, by the two-point Gauss rule along each axis.</summary>
internal sealed unsafe record VolumeLoad(Field Source, double[] Values) : ISized
{
    public long Bytes => 8L * Values.Length;

    /// <summary>The load; <paramref name="porous"/> is the medium if it has voids, which carry none.</summary>
    public static Fin<VolumeLoad> Assemble(Grid grid, Field source, Medium? porous, Executor executor)
    {
        var cells = Index3.Of(grid.Cells.AsSpan());
        var nodes = cells.Nodes(grid.Dimension);
        var values = HugePages.Zeros(nodes.Volume);
        Slabs.For(cells, grid.Dimension, executor, slab =>
            Add(grid, source, porous, slab, values.AsSpan(nodes.Number(slab.Lower)), nodes)
        );
        Halo.Of(grid, Ranks.Alone).ClearGhosts(values);
        if (double.IsFinite(Vectors.Magnitude(values)))
            return new VolumeLoad(source, values);
        var at = nodes.At(Array.FindIndex(values, value => !double.IsFinite(value)));
        return Fault.At("source", $"is not finite in a cell that touches {Words.Point(grid, at.X, at.Y, at.Z)}");
    }

    /// <summary>Adds the load of a box of fine cells to nodal values that start at the box's first node.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Add(Grid grid, Field source, Medium? porous, Box box, Span<double> target, Index3 lattice)
    {
        const double low = ReferenceElement.GaussPoint,
            high = 1 - low;
        using var scratch = Scratch.Open();
        var width = box.Extent.X;
        var rows = 1 << grid.Dimension - 1;
        double* x = scratch.Take(2 * width),
            f = scratch.Take(2 * width),
            line = scratch.Take(width + 1);
        for (var i = 0; i < 2 * width; i++)
            x[i] = grid.Coordinate(0, box.Lower.X + i / 2 + (i % 2 == 0 ? low : high));
        var weight = BoundaryAssembly.AreaShare(grid, 0) * grid.Spacing(0) / 2;
        for (var z = 0; z < box.Extent.Z; z++)
        for (var y = 0; y < box.Extent.Y; y++)
        for (var point = 0; point < rows; point++)
        {
            source.Sample(
                grid,
                new(x, 2 * width),
                grid.Coordinate(1, box.Lower.Y + y + (point % 2 == 0 ? low : high)),
                grid.Coordinate(2, box.Lower.Z + z + (point < 2 ? low : high)),
                new(f, 2 * width)
            );
            if (porous is not null)
                ClearVoids(porous, porous.Cells.Number(box.Lower + new Index3(0, y, z)), new(f, 2 * width));
            var carried = 0.0;
            for (var i = 0; i < width; i++)
            {
                line[i] = carried + (high * f[2 * i] + low * f[2 * i + 1]);
                carried = low * f[2 * i] + high * f[2 * i + 1];
            }
            line[width] = carried;
            for (var row = 0; row < rows; row++)
            {
                var share =
                    weight
                    * ReferenceElement.Shape(row, point, 0)
                    * (rows == 2 ? 1 : ReferenceElement.Shape(row, point, 1));
                Vectors.Add(
                    target.Slice(lattice.Number(0, y + row % 2, z + row / 2), width + 1),
                    share,
                    new(line, width + 1)
                );
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void ClearVoids(Medium medium, int firstCell, Span<double> atGaussPoints)
    {
        for (var point = 0; point < atGaussPoints.Length; point++)
            if (!medium.IsSolid(firstCell + point / 2))
                atGaussPoints[point] = 0;
    }
}
