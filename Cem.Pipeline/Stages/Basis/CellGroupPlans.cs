using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// Plans groups of two coarse cells a side, which patches share. Larger groups, or these for small patches, would
/// cost more than they save: a patch drops its outer nodes, and a group cannot.
/// </summary>
internal sealed class CellGroupPlans(Mesh mesh)
{
    /// <summary>Patches of fewer layers use no groups.</summary>
    public const int LeastLayers = 3;

    private readonly Dictionary<string, BoxPlan> plansByShape = [];

    /// <summary>The cells of the group that starts at a cell.</summary>
    public Box Cells(Index3 first) => new(first, first + new Index3(2, 2, mesh.Grid.Dimension - 1));

    public BoxPlan PlanAt(Index3 first)
    {
        var lines = mesh.LinesOf(Cells(first));
        var shape = $"{lines[0][1]} {lines[0][2]} {lines[1][1]} {lines[1][2]} {lines[^1][1]} {lines[^1][2]}";
        lock (plansByShape)
        {
            if (!plansByShape.TryGetValue(shape, out var plan))
                plansByShape[shape] = plan = BoxPlan.OfElement(lines, inOneFront: true);
            return plan;
        }
    }
}
