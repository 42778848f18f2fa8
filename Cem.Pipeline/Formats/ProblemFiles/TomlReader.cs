using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;
using Tomlyn.Parsing;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Builds nodes from Tomlyn's event stream, which starts much faster than its syntax tree or serialiser.</summary>
internal sealed class TomlReader
{
    private const int MaximumDepth = 32;
    private const int MaximumKeys = 5000;

    private readonly TomlParser parser;
    private readonly Func<int, string> origin;
    private readonly List<Error> faults = [];

    private TomlReader(string text, Func<int, string> origin)
    {
        var options = new TomlParserOptions { Mode = TomlParserMode.Tolerant, DecodeScalars = true };
        parser = TomlParser.Create(text, options);
        this.origin = origin;
    }

    /// <summary>A whole document; <paramref name="origin"/> names a line for messages.</summary>
    public static Fin<TableNode> Document(string text, Func<int, string> origin)
    {
        var repaired = TomlRepair.Apply(text);
        try
        {
            var reader = new TomlReader(repaired, origin);
            var root = reader.Next() && reader.Next() ? reader.Value(0) as TableNode : null;
            if (reader.faults.Count == 0 && reader.Next() && reader.Next())
                root = null;
            if (reader.parser.Diagnostics.FirstOrDefault() is { } first)
                return Syntax(repaired, first.Span.Start.Line + 1, first.Message, origin);
            return root is null && reader.faults.Count == 0
                ? Fault.At(origin(1), "this is not TOML.")
                : Fault.Unless(reader.faults, () => root!);
        }
        catch (Tomlyn.TomlException exception)
        {
            var message = exception.Diagnostics.FirstOrDefault()?.Message ?? exception.Message;
            return Syntax(repaired, exception.Line ?? 1, message, origin);
        }
    }

    /// <summary>A value from the command line: TOML if it is that, and else the text itself.</summary>
    public static Node Argument(string text, string origin) =>
        !text.Contains('\n')
        && text.TrimStart() is [var first, ..]
        && (!char.IsLetter(first) || text.Trim() is "true" or "false" or "inf" or "nan")
        && !Document($"value = {text}\n", _ => origin).Failed(out var table, out _)
        && table["value"] is { } value
            ? value
            : new TextNode(text.Trim()) { Origin = origin };

    private static Error Syntax(string text, int line, string message, Func<int, string> origin)
    {
        var written = text.Split('\n').ElementAtOrDefault(line - 1)?.Trim() ?? "";
        var hint = written.Split('=', 2, StringSplitOptions.TrimEntries) switch
        {
            [_, [var first, ..] value] when char.IsAsciiDigit(first) && value.Contains(',') =>
                " Write decimals with a point, and lists in brackets.",
            [_, [not ('"' or '\'' or '[' or '{'), ..]] => " Formulas, words and file names go in quotes.",
            _ => "",
        };
        var quote = written.Length > 0 ? $" The line reads: {Spelling.Excerpt(written)}" : "";
        return Fault.At(origin(line), $"not valid TOML: {Spelling.Excerpt(message, 200).TrimEnd('.')}.{hint}{quote}");
    }

    private bool Next() => faults.Count == 0 && parser.MoveNext();

    private Node? Value(int depth)
    {
        var current = parser.Current;
        var here = origin(Math.Max(current.Line, 1));
        if (depth > MaximumDepth)
            faults.Add(Fault.At(here, $"tables and lists nest more than {MaximumDepth} deep."));
        Node? value = current.Kind switch
        {
            TomlParseEventKind.StartTable => Table(depth),
            TomlParseEventKind.StartArray => List(depth),
            TomlParseEventKind.String => new TextNode(parser.GetString()),
            TomlParseEventKind.Integer => new NumberNode(current.GetInt64()),
            TomlParseEventKind.Float => new NumberNode(current.GetDouble()),
            TomlParseEventKind.Boolean => new FlagNode(current.GetBoolean()),
            _ => null,
        };
        if (current.Kind == TomlParseEventKind.DateTime)
            faults.Add(Fault.At(here, "no key takes a date; a formula goes in quotes."));
        return value is null ? null : value with { Origin = here };
    }

    private ListNode List(int depth)
    {
        List<Node> items = [];
        while (Next() && parser.Current.Kind != TomlParseEventKind.EndArray && Value(depth + 1) is { } item)
            items.Add(item);
        return new(items);
    }

    private TableNode Table(int depth)
    {
        var table = new TableNode([]);
        while (Next() && parser.Current.Kind == TomlParseEventKind.PropertyName)
        {
            var key = parser.GetPropertyName().Trim().ToLowerInvariant();
            var line = parser.Current.Line;
            if (Next() && Value(depth + 1) is { } value)
                table = Merge(table, key, line > 0 ? value with { Origin = origin(line) } : value);
        }
        return table;
    }

    // The stream opens a table again for each dotted key or header that leads into it.
    private TableNode Merge(TableNode table, string key, Node value)
    {
        switch (table[key], value)
        {
            case (null, _) when table.Entries.Count == MaximumKeys:
                faults.Add(Fault.At(value.Origin, $"a table may have at most {MaximumKeys} keys."));
                return table;
            case (null, _):
                return table.With(key, value);
            case (TableNode earlier, TableNode later):
                return table.With(
                    key,
                    later.Entries.Aggregate(earlier, (all, entry) => Merge(all, entry.Key, entry.Value))
                );
            case (ListNode { Items: [TableNode, ..] } earlier, ListNode { Items: [TableNode, ..] } later):
                return table.With(key, earlier with { Items = [.. earlier.Items, .. later.Items] });
            case (ListNode { Items: [.., TableNode last] } earlier, TableNode later):
                var merged = later.Entries.Aggregate(last, (all, entry) => Merge(all, entry.Key, entry.Value));
                return table.With(key, earlier with { Items = [.. earlier.Items.SkipLast(1), merged] });
            default:
                faults.Add(
                    Fault.At(
                        value.Origin,
                        $"the key \"{Spelling.Excerpt(key)}\" is given twice; see {table[key]!.Origin}."
                    )
                );
                return table;
        }
    }
}
