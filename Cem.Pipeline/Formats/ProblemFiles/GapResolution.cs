using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>A gap is sampled at the nodes, so a map with more pixels than nodes loses some, and with them asperities.</summary>
internal static class GapResolution
{
    public static IEnumerable<string> Warnings(Problem problem) =>
        from piece in problem.Boundary
        where piece.Kind == BoundaryKind.Contact && MappedField.PixelsOf(piece.Value) is not null
        let shape = MappedField.PixelsOf(piece.Value)!.Shape
        let along = Enumerable.Range(0, shape.Length).Where(axis => axis != (int)piece.Side / 2).ToArray()
        where Array.Exists(along, axis => shape[axis] > problem.Grid.Cells[axis] + 1)
        select $"boundary.{KnownKeys.Sides[(int)piece.Side]}.contact: the gap map of {Spelling.Shape(along.Select(axis => shape[axis]))} "
            + $"is finer than the side's {Spelling.Shape(along.Select(axis => problem.Grid.Cells[axis] + 1))} nodes, "
            + "so peaks between them are lost; give more cells, or crop the map.";
}
