using System.Collections.Immutable;
using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>The <c>[time]</c> table, with the keys <c>capacity</c> and <c>density</c> that need it.</summary>
/// <param name="Evolution">What they state; null for a stationary problem, or after a fault.</param>
/// <param name="Fields">The fields among them.</param>
/// <param name="Resolved">Their entries at the top of the resolved file.</param>
internal sealed record TimeTable(Evolution? Evolution, GivenField?[] Fields, Entry[] Resolved)
{
    private const string Example = "{ end = 1, steps = 100 }";

    private static readonly string[] MultiscaleKeys =
    [
        "coarse",
        "eigenvectors",
        "layers",
        "space",
        "source_corrector",
        "weight",
    ];

    private static TimeTable None => new(null, [], []);

    public static TimeTable Read(Keyed root, DataFiles files)
    {
        if (root["time"] is not { } table)
        {
            root["capacity"]?.Refuse("needs a [time] table with end and steps.");
            root["density"]?.Refuse("needs a [time] table with end and steps.");
            return None;
        }
        if (!table.IsTableOf(KnownKeys.Time, Example))
            return None;
        var before = root.Findings.Faults.Count;
        var end = Required(table, "end")?.Positive();
        var steps = Required(table, "steps")?.Whole();
        var frames = table["frames"]?.Whole() ?? Evolution.DefaultFrames;
        var probes = table["probes"] is { } given ? ReadProbes(given) : [];
        var capacity = ReadField(root, "capacity", files);
        var density = ReadField(root, "density", files);
        var initial = ReadField(table, "initial", files);
        var velocity = ReadField(table, "velocity", files);
        GivenField?[] fields = [capacity, density, initial, velocity];
        if (root.Findings.Faults.Count > before || fields.Contains(null))
            return None with { Fields = fields };
        var evolution = new Evolution(end!.Value, steps!.Value)
        {
            Capacity = capacity!.Field,
            Density = density!.Field,
            Initial = initial!.Field,
            Velocity = velocity!.Field,
            Frames = frames,
            Probes = probes,
        };
        var resolved = new TableNode([
            new("end", new NumberNode(evolution.End)),
            new("steps", new NumberNode(evolution.Steps)),
            new("initial", initial.Resolved),
            new("velocity", velocity.Resolved),
            new("frames", new NumberNode(frames)),
            new(
                "probes",
                new ListNode([.. probes.Select(point => new ListNode([.. point.Select(x => new NumberNode(x))]))])
            ),
        ]);
        return new(
            evolution,
            fields,
            [new("capacity", capacity.Resolved), new("density", density.Resolved), new("time", resolved)]
        );
    }

    /// <summary>In time, the multiscale solver runs only where one of its keys is named.</summary>
    public Method WithSolver(Method method, Keyed? table)
    {
        if (Evolution is null || method.NamesSolver)
            return method;
        return method with
        {
            Solver = Array.Exists(MultiscaleKeys, key => table?[key] is not null) ? Solver.Multiscale : Solver.Auto,
        };
    }

    private static Keyed? Required(Keyed table, string key)
    {
        if (table[key] is null)
            table.Refuse($"{key} is missing; write for example {Example}.");
        return table[key];
    }

    private static GivenField? ReadField(Keyed table, string key, DataFiles files) =>
        FieldReader.Read(table[key] ?? new(key, new NumberNode(0), table.Findings), files);

    private static ImmutableArray<ImmutableArray<double>> ReadProbes(Keyed list)
    {
        if (list.Node is ListNode && list.Items.All(point => point.Node is ListNode))
            return [.. list.Items.Select(point => point.Items.Select(x => x.Number() ?? 0).ToImmutableArray())];
        list.Expected("a list of points such as [[0.5, 0.25]]");
        return [];
    }
}
