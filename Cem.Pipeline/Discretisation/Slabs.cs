using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>Loops over the fine cells in slabs, so that no two that run together add to the same node.</summary>
internal static class Slabs
{
    /// <summary>Less work than this is not worth handing to another thread.</summary>
    private const int LeastCells = 8192;

    public static void For(Index3 cells, int dimension, Executor executor, Action<Box> body)
    {
        var axis = dimension - 1;
        var thickness = Math.Max(1, LeastCells / (cells.Volume / cells[axis]));
        var count = (cells[axis] + thickness - 1) / thickness;
        Box Slab(int index) =>
            Box.Of(cells).Slab(axis, index * thickness, Math.Min(cells[axis], (index + 1) * thickness));
        executor.For((count + 1) / 2, i => body(Slab(2 * i)));
        executor.For(count / 2, i => body(Slab(2 * i + 1)));
    }
}
