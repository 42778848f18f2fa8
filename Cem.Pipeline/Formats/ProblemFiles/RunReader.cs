using System.Collections.Immutable;
using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Turns one document, with every setting applied, into a run.</summary>
internal static class RunReader
{
    public const int Format = 1;

    public static Fin<Run> Read(TableNode document, ImmutableArray<Setting> varied, DataFiles files)
    {
        var findings = new Findings();
        var root = new Keyed("", document, findings);
        // The keys of a later format would only bury this fault under others.
        if (root["format"] is { } format && format.Whole() is { } version and not Format)
        {
            format.Refuse(
                $"this release reads format {Format}, not {version}{(version > Format ? "; install a later one" : "")}."
            );
            return findings.Faults[0];
        }
        root.IsTableOf(KnownKeys.Root, "");
        var kappa = ReadKappa(root, files);
        var source = FieldReader.Read(root["source"] ?? new("source", new NumberNode(0), findings), files);
        var time = TimeTable.Read(root, files);
        var grid = GridKeys.Read(root, [.. kappa.Values, source, .. time.Fields], files.Ranks);
        CheckTensor(root["kappa"], grid?.Dimension);
        var boundary = BoundaryTable.Read(root["boundary"], grid?.Dimension, files);
        var method = time.WithSolver(MethodTable.Read(root["method"]), root["method"]);
        var output = OutputTable.Read(root["output"]);
        if (findings.Faults.Count > 0)
            return Fault.All(findings.Faults);
        var problem = new Problem(grid!, ToConductivity(kappa), source!.Field, [.. boundary.Pieces])
        {
            Time = time.Evolution,
        };
        if (TimeChecks.Faults(problem) is { Count: > 0 } faults)
            return Fault.All(faults);
        findings.Warnings.AddRange(GapResolution.Warnings(problem));
        var resolved = new TableNode([.. Resolve(grid!, source, kappa, boundary).Entries, .. time.Resolved]);
        return new Run(problem, method, output, varied, [.. findings.Notes], [.. findings.Warnings], resolved)
        {
            NamesSolver = method.NamesSolver,
        };
    }

    /// <summary>The problem's keys with their defaults filled in.</summary>
    private static TableNode Resolve(
        Grid grid,
        GivenField source,
        Dictionary<string, GivenField?> kappa,
        BoundaryTable boundary
    )
    {
        var conductivity = kappa.GetValueOrDefault("")?.Resolved
            ?? new TableNode([.. kappa.Select(part => new Entry(part.Key, part.Value!.Resolved))]);
        return new([
            new("format", new NumberNode(Format)),
            new("size", new ListNode([.. grid.Size.Raw().Select(length => new NumberNode(length))])),
            new("cells", ListNode.Of(grid.Cells.Raw())),
            new("source", source.Resolved),
            new("kappa", conductivity),
            new("boundary", boundary.Resolved),
        ]);
    }

    /// <summary>The components by name; a scalar has the empty name.</summary>
    private static Dictionary<string, GivenField?> ReadKappa(Keyed root, DataFiles files)
    {
        if (root["kappa"] is not { } kappa)
        {
            root.Findings.Faults.Add(
                Fault.At("kappa", "missing; give a number, a formula, or a table with file or pattern.")
            );
            return new() { [""] = null };
        }
        if (!IsTensor(kappa))
            return new() { [""] = FieldReader.Read(kappa, files) };
        kappa.IsTableOf(KnownKeys.Tensor, "");
        return KnownKeys
            .Tensor.Where(key => kappa[key] is not null)
            .ToDictionary(key => key, key => FieldReader.Read(kappa[key]!, files));
    }

    private static bool IsTensor(Keyed kappa) =>
        (kappa["file"] ?? kappa["pattern"]) is null && kappa.Keys.Any(key => Array.IndexOf(KnownKeys.Tensor, key) >= 0);

    private static void CheckTensor(Keyed? kappa, int? dimension)
    {
        if (kappa is null || !IsTensor(kappa))
            return;
        foreach (var key in KnownKeys.Tensor)
        {
            if (kappa[key] is null && (key is "xx" or "yy" || (key == "zz" && dimension == 3)))
                kappa.Refuse($"a tensor needs every diagonal entry, and {key} is missing.");
            if (dimension == 2 && key.Contains('z'))
                kappa[key]?.Refuse("a two-dimensional problem has no such entry.");
        }
    }

    private static Conductivity ToConductivity(Dictionary<string, GivenField?> kappa)
    {
        Field? Part(string key) => kappa.GetValueOrDefault(key)?.Field;
        return Part("") is { } scalar
            ? Conductivity.Scalar(scalar)
            : Conductivity.Tensor(Part("xx")!, Part("yy")!, Part("zz"), Part("xy"), Part("xz"), Part("yz"));
    }
}
