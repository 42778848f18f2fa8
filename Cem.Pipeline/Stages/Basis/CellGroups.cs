using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline;

/// <summary>
/// Groups of two coarse cells a side, each condensed once, when the first patch needs it. Larger groups, or these for
/// small patches, would cost more than they save: a patch drops its outer nodes, and a group cannot.
/// </summary>
internal sealed unsafe class CellGroups(CondensedMesh condensed)
{
    public const int LeastLayers = 3;

    private readonly SharedBox?[] groups = new SharedBox[condensed.Cells.Length];
    private readonly Dictionary<string, BoxPlan> plans = [];
    private readonly Arena arena = new();

    public long Bytes => arena.Bytes;

    /// <summary>The plan of the group that starts at a cell.</summary>
    public BoxPlan PlanAt(Index3 first)
    {
        var lines = condensed.Mesh.LinesOf(Cells(first));
        var key = $"{lines[0][1]} {lines[0][2]} {lines[1][1]} {lines[1][2]} {lines[^1][1]} {lines[^1][2]}";
        lock (plans)
            return plans.TryGetValue(key, out var plan)
                ? plan
                : plans[key] = BoxPlan.OfElement(lines, inOneFront: true);
    }

    /// <summary>Two threads may both condense a group; their results are the same, and both use the one that is kept.</summary>
    [MethodImpl(Jit.Hot)]
    public SharedBox At(Index3 first)
    {
        ref var group = ref groups[condensed.Mesh.Counts.Number(first)];
        if (group is not null)
            return group;
        using var scratch = Scratch.Open();
        var made = new SharedBox(PlanAt(first), condensed.Elements(Cells(first), scratch), arena);
        return Interlocked.CompareExchange(ref group, made, null) ?? made;
    }

    private Box Cells(Index3 first) => new(first, first + new Index3(2, 2, condensed.Mesh.Grid.Dimension - 1));
}
