using System.Globalization;
using System.Text;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>A TOML value that remembers where it was written.</summary>
internal abstract record Node
{
    /// <summary>The file and line, or the option of the command line.</summary>
    public string Origin { get; init; } = "";

    public bool IsFromCommandLine => Origin.StartsWith("--", StringComparison.Ordinal);

    /// <summary>The value as inline TOML that reads back to the same bits.</summary>
    public abstract string ToToml();
}

internal sealed record TextNode(string Value) : Node
{
    public override string ToToml()
    {
        var quoted = new StringBuilder("\"");
        foreach (var letter in Value)
        {
            if (char.IsControl(letter))
                quoted.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:X4}");
            else
                quoted.Append(letter is '"' or '\\' ? "\\" : "").Append(letter);
        }
        return quoted.Append('"').ToString();
    }
}

internal sealed record NumberNode(double Value) : Node
{
    public override string ToToml() =>
        double.IsNaN(Value) ? "nan"
        : double.IsInfinity(Value) ? (Value > 0 ? "inf" : "-inf")
        : Value == 0 && double.IsNegative(Value) ? "-0.0"
        : Value.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');
}

internal sealed record FlagNode(bool Value) : Node
{
    public override string ToToml() => Value ? "true" : "false";
}

internal sealed record ListNode(IReadOnlyList<Node> Items) : Node
{
    public static ListNode Of(IEnumerable<int> values) => new([.. values.Select(value => new NumberNode(value))]);

    public override string ToToml() => $"[{string.Join(", ", Items.Select(item => item.ToToml()))}]";
}

/// <summary>A key, in lower case, and its value.</summary>
internal sealed record Entry(string Key, Node Value)
{
    public string ToToml() =>
        $"{(Key.Length > 0 && Key.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-') ? Key : new TextNode(Key).ToToml())} = {Value.ToToml()}";
}

internal sealed record TableNode(IReadOnlyList<Entry> Entries) : Node
{
    public Node? this[string key] => Entries.FirstOrDefault(entry => entry.Key == key)?.Value;

    /// <summary>The table with the key set in its old place or at the end; a null value removes it.</summary>
    public TableNode With(string key, Node? value) =>
        this with
        {
            Entries =
                value is null ? [.. Entries.Where(entry => entry.Key != key)]
                : this[key] is null ? [.. Entries, new Entry(key, value)]
                : [.. Entries.Select(entry => entry.Key == key ? new Entry(key, value) : entry)],
        };

    public override string ToToml() =>
        Entries.Count == 0 ? "{}" : $"{{ {string.Join(", ", Entries.Select(entry => entry.ToToml()))} }}";
}
