using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>Computes something for every coarse cell, once for all the cells that have the same content.</summary>
internal static class DistinctCells
{
    /// <summary>Returns a value for each cell, and the cells for which it had to be computed.</summary>
    /// <param name="mesh">The coarse grid.</param>
    /// <param name="medium">The content.</param>
    /// <param name="tags">Further objects that equal cells must share, if any.</param>
    /// <param name="earlier">The value from an earlier run, where it still holds.</param>
    /// <param name="compute">The value for a cell.</param>
    /// <param name="executor">Runs the loop.</param>
    /// <param name="packing">Lets several ranks share the work.</param>
    [MethodImpl(Numerics.Jit.Hot)]
    public static (T[] Values, int[] Computed) Map<T>(
        Mesh mesh,
        Medium medium,
        object[]? tags,
        Func<int, T?> earlier,
        Func<int, T> compute,
        Executor executor,
        Packing<T>? packing = null
    )
        where T : class
    {
        var values = new T[mesh.CellCount];
        var (twins, computed, firstWithHash) = (new int[values.Length], new List<int>(), new Dictionary<int, int>());
        for (var cell = 0; cell < values.Length; cell++)
        {
            var box = mesh.FineCells(cell);
            var hash = medium.HashContent(box) ^ (tags is null ? 0 : RuntimeHelpers.GetHashCode(tags[cell]));
            for (; firstWithHash.TryGetValue(hash, out var twin); hash++)
                if (
                    mesh.Shape(twin) == mesh.Shape(cell)
                    && tags?[twin] == tags?[cell]
                    && medium.SameContent(box, medium, mesh.FineCells(twin).Lower)
                )
                    break;
            twins[cell] = firstWithHash.TryAdd(hash, cell) ? cell : firstWithHash[hash];
            if (earlier(cell) is { } kept)
                (values[cell], values[twins[cell]]) = (kept, values[twins[cell]] ?? kept);
        }
        for (var cell = 0; cell < values.Length; cell++)
            if (twins[cell] == cell && values[cell] is null)
                computed.Add(cell);
        Shares.Compute(values, [.. computed], compute, packing, executor);
        for (var cell = 0; cell < values.Length; cell++)
            values[cell] ??= values[twins[cell]];
        return (values, computed.ToArray());
    }
}
