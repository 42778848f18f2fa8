using System.Collections.Immutable;
using System.Globalization;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Reads a table with a <c>file</c> key, and the file that it names.</summary>
internal static class FileTable
{
    public static readonly string[] Keys =
        "file axes shape name column decimal contrast threshold values crop slice dtype skip channel frame missing map sha256".Split(
            ' '
        );

    /// <summary>The keys that are dropped when a setting names another file.</summary>
    public static readonly string[] KeysOfOneFile = ["sha256"];

    /// <summary>The key that a user may mean by an unknown one.</summary>
    public static string? Synonym(string key) =>
        key switch
        {
            "path" => "file",
            "dataset" or "variable" or "keyword" => "name",
            "type" => "dtype",
            "offset" or "header" => "skip",
            "band" or "component" => "channel",
            "nodata" or "fill" => "missing",
            "scale" => "map",
            _ => null,
        };

    /// <summary>The table as the resolved problem states it; null if it is no file table.</summary>
    /// <param name="table">A table of a run's document.</param>
    /// <param name="pathOf">What the resolved problem calls the file at a located path.</param>
    public static TableNode? Relocate(TableNode table, Func<string, string> pathOf) =>
        table["file"] is FileNode { File: var file }
            ? table.With("file", new TextNode(pathOf(file.FullPath))).With("sha256", new TextNode(file.Hash))
            : null;

    public static GivenField? Read(Keyed table, DataFiles files)
    {
        var findings = table.Findings;
        var before = findings.Faults.Count;
        table.IsTableOf(Keys, "");
        var options = ReadOptions(table);
        var expectedHash = table["sha256"]?.Text();
        var name = table["file"]!;
        var path = name.Text();
        var found = path is null ? null : name.Take(files.Find(path, name.Node.IsFromCommandLine));
        if (found is null || findings.Faults.Count > before)
            return null;
        var written = (TableNode)table.Node;
        if (table.Take(files.Read(path!, found, written.With("file", null).ToToml(), options)) is not { } file)
            return null;
        // The hash of the named file alone is what sha256sum gives, and what earlier releases recorded.
        if (expectedHash?.ToLowerInvariant() is { } expected && expected != file.Hash && expected != file.Hashes[0])
            findings.Warnings.Add(
                $"{table.Key}: {path}{(file.Hashes.Length > 1 ? " or a file that belongs to it" : "")} has changed since this problem was written (its sha256 differs)."
            );
        var content = file.Content;
        findings.Notes.Add($"{table.Key}: {content.Description}");
        findings.Warnings.AddRange(content.Warnings.Select(warning => $"{table.Key}: {warning}"));
        var resolved = written
            .With("file", new FileNode(file))
            .With("axes", content.Resolved.Axes is { } axes ? new TextNode(axes) : null)
            .With("name", content.Resolved.Name is { } chosen ? new TextNode(chosen) : null)
            .With("contrast", options.Contrast is { } contrast ? new NumberNode(contrast) : null)
            .With("threshold", content.Resolved.Threshold is { } threshold ? new NumberNode(threshold) : null);
        return new(table, content.Field, resolved) { Size = [.. content.Size] };
    }

    private static FieldFileOptions ReadOptions(Keyed table) =>
        new()
        {
            Axes = table["axes"]?.Text(),
            Shape = [.. table["shape"]?.Wholes(2, 3, "[nx, ny] or [nx, ny, nz]") ?? []],
            Name = table["name"]?.Text(),
            Column = table["column"] is { Node: not TextNode } column
                ? column.Whole("a number from 1, or a header in quotes")?.ToString(CultureInfo.InvariantCulture)
                : table["column"]?.Text(),
            DecimalMark = table["decimal"]?.Choice(".", ",") is { } mark ? ".,"[mark] : null,
            Contrast = table["contrast"]?.Number(),
            Threshold = table["threshold"]?.Number(),
            Values = table["values"] is { } values ? ReadValues(values) : [],
            Crop = table["crop"] is { } crop ? ReadCrop(crop) : [],
            Slice = table["slice"] is { } slice ? ReadSlice(slice) : null,
            Dtype = table["dtype"]?.Text(),
            Skip = table["skip"]?.Whole() ?? 0,
            Channel = table["channel"]?.Whole(),
            Frame = table["frame"]?.Whole(),
            Missing = table["missing"] is { } missing ? ReadMissing(missing) : null,
            Map = table["map"]?.Text(),
            Use = UseOf(table),
        };

    private static FieldUse UseOf(Keyed table) =>
        table.Key.Split('.') switch
        {
            ["kappa", ..] => FieldUse.Conductivity,
            ["source"] => FieldUse.Plain,
            [.., "contact"] => table.Parent?["bound"]?.Is("lower") == true ? FieldUse.LowerGap : FieldUse.Gap,
            _ => FieldUse.Other,
        };

    private static double? ReadMissing(Keyed value) =>
        value.Node switch
        {
            _ when UseOf(value.Parent!) is not (FieldUse.Gap or FieldUse.LowerGap) => value.Number(),
            NumberNode number when double.IsInfinity(number.Value) => number.Value,
            _ => value.Is("inf") ? double.PositiveInfinity : value.Number(),
        };

    private static ImmutableArray<(double, double)> ReadValues(Keyed table)
    {
        if (!table.Keys.Any())
            table.Expected("a table from labels to values, such as { 0 = 1.0, 1 = 50.0 }");
        List<(double, double)> pairs = [];
        foreach (var key in table.Keys)
        {
            var entry = table[key]!;
            if (!NumberText.TryParse(key, '.', out var label) || entry.Node is TableNode)
                entry.Refuse("a label must be a number, in quotes if it has a decimal point.");
            else if (entry.Number() is { } value)
                pairs.Add((label, value));
        }
        return [.. pairs];
    }

    private static ImmutableArray<(int, int)> ReadCrop(Keyed list)
    {
        if (list.Node is ListNode { Items: [ListNode, _] or [ListNode, _, _] })
            return
            [
                .. list.Items.Select(range =>
                    range.Wholes(2, 2, "[start, end]") is [var start, var end] ? (start, end) : (0, 0)
                ),
            ];
        list.Expected("a range for each axis, such as [[0, 50], [10, 60]]");
        return [];
    }

    private static (int, int)? ReadSlice(Keyed table)
    {
        if (table.Node is TableNode { Entries: [{ Key: "x" or "y" or "z" } entry] })
            return table[entry.Key]!.Whole() is { } index ? (entry.Key[0] - 'x', index) : null;
        table.Expected("one axis and a cell along it, such as { z = 84 }");
        return null;
    }
}
