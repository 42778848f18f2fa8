using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>A key of a study, and the values that it takes.</summary>
internal sealed record Variation(string Key, IReadOnlyList<Node> Values)
{
    /// <summary>Keys that invalidate the most stages change least often, so that neighbouring runs share the rest.</summary>
    public int Pace =>
        Key.Split('.')[0] switch
        {
            "size" or "cells" or "kappa" => 0,
            "source" => 2,
            _ => 1,
        };

    /// <summary>KEY=VALUES, where the values are a TOML array or a list with commas.</summary>
    public static Fin<Variation> Parse(string argument) =>
        Overrides
            .Split(argument, "--vary")
            .Bind<Variation>(setting =>
            {
                var parts = SplitAtCommas(setting.Value);
                // An array may hold bare words and formulas, as a list may.
                if (parts is [['[', .. var inside, ']']])
                    parts = SplitAtCommas(inside.TrimEnd().TrimEnd(','));
                return parts.Contains("")
                    ? Fault.At(setting.Key, "a value is missing from the list. (--vary)")
                    : new Variation(setting.Key, [.. parts.Select(part => TomlReader.Argument(part, "--vary"))]);
            });

    /// <summary>The variations in a <c>[vary]</c> table, whose keys may be quoted or dotted.</summary>
    public static IEnumerable<Fin<Variation>> Read(Node table, string prefix = "") =>
        table switch
        {
            TableNode nested => nested.Entries.SelectMany(entry => Read(entry.Value, $"{prefix}.{entry.Key}")),
            ListNode { Items.Count: > 0 } list when prefix.Length > 0 && Overrides.Normalise(prefix[1..]) is { } key =>
            [
                new Variation(key, list.Items),
            ],
            _ => [Misshapen(table, prefix)],
        };

    private static Error Misshapen(Node value, string prefix) =>
        Fault.At(
            Spelling.Excerpt($"vary{prefix}"),
            $"expected a key with a list of values, such as \"method.layers\" = [2, 3, 4]. ({value.Origin})"
        );

    /// <summary>Splits at the commas that stand outside parentheses, brackets, braces and quotes.</summary>
    private static List<string> SplitAtCommas(string text)
    {
        List<string> parts = [];
        var start = 0;
        var depth = 0;
        var quote = '\0';
        for (var i = 0; i < text.Length; i++)
        {
            var letter = text[i];
            if (quote != '\0')
                quote = letter == quote ? '\0' : quote;
            else if (letter is '"' or '\'')
                quote = letter;
            else if (letter == ',' && depth == 0)
            {
                parts.Add(text[start..i].Trim());
                start = i + 1;
            }
            else
                depth += ("([{".Contains(letter) ? 1 : 0) - (")]}".Contains(letter) ? 1 : 0);
        }
        return [.. parts, text[start..].Trim()];
    }
}
