using System.Globalization;

namespace Cem.Pipeline.Formats;

/// <summary>A keyword of a GRDECL file and the items up to its slash, with repeats still folded.</summary>
internal sealed class GrdeclRecord(string keyword, int line)
{
    private const int LongestKept = 8;

    public string Keyword => keyword;

    public int Line => line;

    public List<(long Count, double Value)> Runs { get; } = [];

    /// <summary>The first items that are not numbers.</summary>
    public List<string> Words { get; } = [];

    /// <summary>Why the record is no array; null if it is one.</summary>
    public string? Flaw { get; private set; }

    public bool IsEmpty => Runs.Count == 0 && Words.Count == 0;

    /// <summary>Whether the keyword edits other arrays, in records that each name one, up to an empty record.</summary>
    public bool IsEdit =>
        keyword
            is "COPY"
                or "MULTIPLY"
                or "EQUALS"
                or "ADD"
                or "OPERATE"
                or "MINVALUE"
                or "MAXVALUE"
                or "COPYREG"
                or "MULTIREG"
                or "EQUALREG"
                or "ADDREG";

    /// <summary>The records of a file. Text after a slash or two dashes is a comment; data before any keyword has the empty one.</summary>
    public static List<GrdeclRecord> Parse(string text)
    {
        List<GrdeclRecord> records = [];
        var (number, open) = (0, (GrdeclRecord?)null);
        foreach (var range in text.AsSpan().Split('\n'))
        {
            number++;
            var content = WithoutComment(text.AsSpan(range));
            var slash = content.IndexOf('/');
            var items = slash < 0 ? content : content[..slash];
            var isFirst = true;
            foreach (var place in items.SplitAny(" \t\u00A0"))
            {
                var item = items[place].Trim(',');
                if (item.IsEmpty)
                    continue;
                // Keywords such as GRID have no record, so a word that starts a line is the next keyword.
                if (
                    isFirst
                    && open is not { IsEdit: true }
                    && char.IsLetter(item[0])
                    && !NumberText.TryParse(item, '.', out _)
                )
                {
                    open?.LeaveOpen();
                    records.Add(open = new(item.ToString().ToUpperInvariant(), number));
                }
                else
                {
                    if (open is null)
                        records.Add(open = new("", number));
                    open.Add(item, number);
                }
                isFirst = false;
            }
            if (slash < 0)
                continue;
            open = open is { IsEdit: true, IsEmpty: false } ? new(open.Keyword, number + 1) : null;
            if (open is not null)
                records.Add(open);
        }
        open?.LeaveOpen();
        return records.FindAll(record => !record.IsEmpty);
    }

    public static ReadOnlySpan<char> WithoutComment(ReadOnlySpan<char> line) =>
        line.TrimStart() is ['#', ..] or ['/', '/', ..] ? []
        : line.IndexOf("--") is >= 0 and var dashes ? line[..dashes].Trim()
        : line.Trim();

    private void LeaveOpen() => Flaw ??= $"from line {line} does not end with a slash; is the file truncated?";

    private void Add(ReadOnlySpan<char> item, int number)
    {
        var (star, count) = (item.IndexOf('*'), 1);
        var isCounted =
            star < 0
            || (int.TryParse(item[..star], NumberStyles.None, CultureInfo.InvariantCulture, out count) && count > 0);
        if (isCounted && !item.Contains(',') && NumberText.TryParse(item[(star + 1)..], '.', out var value))
        {
            Runs.Add((count, value));
            return;
        }
        if (Words.Count < LongestKept)
            Words.Add(item.Trim("'\"").ToString().ToUpperInvariant());
        Flaw ??=
            isCounted && item[^1] == '*'
                ? $"leaves values to their default on line {number}, and they have none."
                : $"has \"{Spelling.Excerpt(item.ToString())}\" on line {number}, which is not a number.";
    }
}
