using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>What one reading of a document has to say. Reading goes on after a fault, so that all are found at once.</summary>
internal sealed class Findings
{
    public List<Error> Faults { get; } = [];
    public List<string> Notes { get; } = [];
    public List<string> Warnings { get; } = [];
}

/// <summary>A value at a dotted key. Each conversion gives null after recording a fault.</summary>
internal sealed record Keyed(string Key, Node Node, Findings Findings)
{
    /// <summary>The table that holds it, if any.</summary>
    public Keyed? Parent { get; init; }

    /// <summary>The value of a key of this table; null if it is absent.</summary>
    public Keyed? this[string key] =>
        (Node as TableNode)?[key] is { } child
            ? new(Key.Length == 0 ? key : $"{Key}.{key}", child, Findings) { Parent = this }
            : null;

    public IEnumerable<Keyed> Items =>
        ((Node as ListNode)?.Items ?? []).Select((item, index) => new Keyed($"{Key}[{index + 1}]", item, Findings));

    public IEnumerable<string> Keys => ((Node as TableNode)?.Entries ?? []).Select(entry => entry.Key);

    public void Refuse(string message) =>
        Findings.Faults.Add(Fault.At(Spelling.Excerpt(Key), $"{message} ({Node.Origin})"));

    public void Expected(string what) => Refuse($"expected {what}, not {Spelling.Excerpt(Node.ToToml())}.");

    public T? Take<T>(Fin<T> result)
        where T : class
    {
        if (!result.Failed(out var value, out var error))
            return value;
        Refuse(error.Message);
        return null;
    }

    /// <summary>Whether this is a table. Every key that is not <paramref name="known"/> is a fault.</summary>
    public bool IsTableOf(string[] known, string example)
    {
        if (Node is not TableNode)
            Expected($"a table such as {example}");
        foreach (var key in Keys)
            if (Array.IndexOf(known, key) < 0)
                this[key]!.Refuse($"unknown key; {KnownKeys.Advice(key, known)}");
        return Node is TableNode;
    }

    public string? Text()
    {
        if (Node is TextNode { Value.Length: > 0 } text)
            return text.Value;
        Expected("text in quotes");
        return null;
    }

    public double? Number() => Convert(double.IsFinite, "a finite number");

    public double? Positive() => Convert(value => value > 0 && double.IsFinite(value), "a positive number");

    public int? Whole(string what = "a whole number") =>
        (int?)Convert(value => double.IsInteger(value) && Math.Abs(value) <= int.MaxValue, what);

    public bool? Flag() =>
        Node is FlagNode flag ? flag.Value
        : Choice("false", "true") is { } index ? index == 1
        : null;

    public bool Is(string word) =>
        Node is TextNode text && text.Value.Trim().Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>The place of the word among <paramref name="words"/>, in any letter case.</summary>
    public int? Choice(params string[] words)
    {
        var index = Array.FindIndex(words, Is);
        if (index >= 0)
            return index;
        if (Node is TextNode text)
            Refuse($"\"{Spelling.Excerpt(text.Value)}\" is not known; {Spelling.Suggest(text.Value, words)}");
        else
            Expected($"one of {Spelling.List(words)}");
        return null;
    }

    /// <summary>A list of <paramref name="fewest"/> to <paramref name="most"/> whole numbers.</summary>
    public int[]? Wholes(int fewest, int most, string what)
    {
        if (Node is not ListNode list || list.Items.Count < fewest || list.Items.Count > most)
        {
            Expected(what);
            return null;
        }
        var values = new List<int>();
        var before = Findings.Faults.Count;
        foreach (var item in Items)
            values.Add(item.Whole() ?? 0);
        return Findings.Faults.Count == before ? [.. values] : null;
    }

    // Wherever a number is due, a constant formula such as "2*pi" will do.
    private double? Convert(Func<double, bool> isValid, string what)
    {
        var number = Node switch
        {
            NumberNode plain => plain.Value,
            TextNode text
                when !Formula.Parse(text.Value).Failed(out var field, out _) && field is ConstantField constant =>
                constant.Value,
            _ => double.NaN,
        };
        if (isValid(number))
            return number;
        Expected(what);
        return null;
    }
}
