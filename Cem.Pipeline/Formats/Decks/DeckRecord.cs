using System.Globalization;

namespace Cem.Pipeline.Formats;

/// <summary>A keyword of a deck and the items up to a slash, with repeats still folded.</summary>
/// <param name="keyword">In capitals; empty for data before any keyword.</param>
/// <param name="line">Where it starts.</param>
/// <param name="within">Empty in the main file, and else such as " of perm.inc".</param>
internal sealed class DeckRecord(string keyword, int line, string within)
{
    private const int MostItemsKept = 16;

    private readonly List<string?> items = [];

    /// <summary>One value, several times. NaN leaves them to their default.</summary>
    public readonly record struct Run(int Count, double Value);

    public string Keyword => keyword;

    public string Place => $"line {line}{within}";

    public List<Run> Runs { get; } = [];

    public long Count { get; private set; }

    /// <summary>Why the record is no array; null if it is one.</summary>
    public string? Flaw { get; private set; }

    /// <summary>Where it first leaves a value to its default, if it does.</summary>
    public string? FirstDefault { get; private set; }

    public bool IsOpen { get; private set; }

    public bool IsEmpty => items.Count == 0;

    /// <summary>One of the first items as text; null if it is left to its default.</summary>
    public string? Item(int index) => items.ElementAtOrDefault(index);

    /// <summary>One of the first items; null if it is left to its default, and NaN if it is no number.</summary>
    public double? Number(int index) =>
        Item(index) is { } item ? (NumberText.TryParse(item, '.', out var value) ? value : double.NaN) : null;

    public IEnumerable<double> Values() => Runs.SelectMany(run => Enumerable.Repeat(run.Value, run.Count));

    public void LeaveOpen()
    {
        IsOpen = true;
        Flaw ??= $"from {Place} does not end with a slash; is the file truncated?";
    }

    public void Add(ReadOnlySpan<char> item, int number)
    {
        var star = item[0] is '\'' or '"' ? -1 : item.IndexOf('*');
        var count = 1;
        var isCounted =
            star <= 0
            || (int.TryParse(item[..star], NumberStyles.None, CultureInfo.InvariantCulture, out count) && count > 0);
        var text = item[(star + 1)..];
        for (var copy = 0; copy < Math.Max(count, 1) && items.Count < MostItemsKept; copy++)
            items.Add(text.IsEmpty ? null : text.Trim("'\" ").ToString());
        var value = double.NaN;
        if (!isCounted || !(text.IsEmpty || (!text.Contains(',') && NumberText.TryParse(text, '.', out value))))
        {
            Flaw ??= $"has \"{Spelling.Excerpt(item.ToString())}\" on line {number}{within}, which is not a number.";
            return;
        }
        if (text.IsEmpty)
            FirstDefault ??= $"line {number}{within}";
        Runs.Add(new(count, value));
        Count += count;
    }
}
