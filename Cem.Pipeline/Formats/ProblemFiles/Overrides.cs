using System.Globalization;
using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Sets dotted keys in a document.</summary>
internal static class Overrides
{
    private const int MaximumParts = 16;

    /// <summary>Splits KEY=VALUE. The key comes back in lower case, with "xmin[2]" as "xmin.2".</summary>
    public static Fin<Setting> Split(string argument, string option) =>
        argument.Split('=', 2, StringSplitOptions.TrimEntries) is [var key, { Length: > 0 } value]
        && Normalise(key) is { } plain
            ? new Setting(plain, value)
            : Fault.At($"{option} {Spelling.Excerpt(argument)}", "expected KEY=VALUE, such as method.layers=3.");

    /// <summary>The key in its plain form, or null if it is none.</summary>
    public static string? Normalise(string key)
    {
        var parts = key.ToLowerInvariant()
            .Replace('[', '.')
            .Split('.')
            .Select(part => part.Trim(' ', '"', '\'', ']'))
            .ToList();
        return parts.Count <= MaximumParts && !parts.Contains("") ? string.Join('.', parts) : null;
    }

    /// <summary>Whether setting <paramref name="key"/> replaces <paramref name="other"/>.</summary>
    public static bool Covers(string key, string other) => $"{other}.".StartsWith($"{key}.", StringComparison.Ordinal);

    public static Fin<TableNode> Set(TableNode document, string key, Node value) =>
        Set(document, key.Split('.'), 0, value).Map(node => (TableNode)node);

    private static Fin<Node> Set(Node? node, string[] path, int depth, Node value)
    {
        if (depth == path.Length)
            return value;
        var key = path[depth];
        if (node is ListNode list)
        {
            if (
                !int.TryParse(key, CultureInfo.InvariantCulture, out var place)
                || place < 1
                || place > list.Items.Count
            )
            {
                var parent = string.Join('.', path[..depth]);
                return Fault.At(
                    string.Join('.', path),
                    $"{parent} is a list of {list.Items.Count}; set it whole, or name an entry from 1, as in {parent}.1. ({value.Origin})"
                );
            }
            return Set(list.Items[place - 1], path, depth + 1, value)
                .Map<Node>(item =>
                    list with
                    {
                        Items = [.. list.Items.Select((old, index) => index == place - 1 ? item : old)],
                    }
                );
        }
        // A number or a formula gives way to the table.
        var table = node as TableNode ?? new TableNode([]) { Origin = value.Origin };
        return Set(table[key], path, depth + 1, value).Map<Node>(child => MakeRoom(table, key).With(key, child));
    }

    // A field has one kind, so naming a file, a pattern or a section drops what the file said about another.
    private static TableNode MakeRoom(TableNode table, string key)
    {
        string[] dropped = key switch
        {
            "file" => ["pattern", "seed", .. FileTable.KeysOfOneFile, .. KnownKeys.Tensor],
            "pattern" => [.. FileTable.Keys.Except(KnownKeys.Pattern), .. KnownKeys.Tensor],
            "x" or "y" or "z" => ["x", "y", "z"],
            _ => [],
        };
        return table with
        {
            Entries = [.. table.Entries.Where(entry => entry.Value.IsFromCommandLine || !dropped.Contains(entry.Key))],
        };
    }
}
