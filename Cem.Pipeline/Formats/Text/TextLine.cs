using System.Buffers;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A line of a text table that is not blank, without any comment at its end.</summary>
internal readonly record struct TextLine(int Number, ReadOnlyMemory<char> Text, bool IsComment)
{
    private static readonly SearchValues<char> NumericCharacters = SearchValues.Create(
        "0123456789+-−.,;|eEdD\"' \t\u00A0\u202F"
    );

    /// <summary>Whether the line could be nothing but numbers and separators.</summary>
    public bool LooksNumeric =>
        !IsComment && !Text.Span.ContainsAnyExcept(NumericCharacters) && Text.Span.ContainsAnyInRange('0', '9');

    public static List<TextLine> Split(string text)
    {
        List<TextLine> lines = [];
        var number = 0;
        foreach (var range in text.AsSpan().Split('\n'))
        {
            number++;
            var line = text.AsMemory(range);
            var start = line.Span.TrimStart();
            if (start.Trim(",;|\" \t").IsWhiteSpace())
                continue;
            if (StartsComment(start))
                lines.Add(new(number, line.TrimStart().TrimStart("#%!/-"), IsComment: true));
            else
            {
                var mark = line.Span.IndexOf('#');
                var commented = mark > 0 && line.Span[mark - 1] is ' ' or '\t' && StartsComment(line.Span[mark..]);
                lines.Add(new(number, commented ? line[..mark] : line, IsComment: false));
            }
        }
        return lines;
    }

    public Error NotANumber(int column, ReadOnlyMemory<char> cell) =>
        Error.New(
            $"line {Number}, column {column + 1}: "
                + (cell.IsEmpty ? "the cell is empty." : $"\"{Spelling.Excerpt(cell.ToString())}\" is not a number.")
        );

    // A spreadsheet's #N/A or #DIV/0! is a bad value, and skipping it as a comment would lose a row.
    private static bool StartsComment(ReadOnlySpan<char> text) =>
        text switch
        {
            ['#', 'N', '/', 'A', ..] or ['#', 'D', 'I', 'V', '/', ..] or ['#', 'V', 'A', 'L', 'U', 'E', '!', ..] =>
                false,
            ['#', 'R', 'E', 'F', '!', ..] or ['#', 'N', 'U', 'M', '!', ..] or ['#', 'N', 'A', 'M', 'E', '?', ..] =>
                false,
            _ => text is ['#' or '%' or '!', ..] or ['/', '/', ..] or ['-', '-', ..] or ['`', '`', '`', ..],
        };

    /// <summary>Replaces the content of <paramref name="cells"/> by this line's. A space stands for any run of white space.</summary>
    public void Cells(char separator, List<ReadOnlyMemory<char>> cells)
    {
        cells.Clear();
        var text = Text.Span.TrimEnd("; \t");
        var (start, quoted) = (0, false);
        for (var i = 0; i <= text.Length; i++)
        {
            quoted ^= i < text.Length && text[i] == '"';
            if (i < text.Length && (quoted || !(text[i] == separator || (separator == ' ' && text[i] == '\t'))))
                continue;
            var cell = Text[start..i].Trim();
            if (separator != ' ' || !cell.IsEmpty)
                cells.Add(cell.Span is ['"', .., '"'] or ['\'', .., '\''] ? cell[1..^1].Trim() : cell);
            start = i + 1;
        }
        while (cells is [.., { IsEmpty: true }])
            cells.RemoveAt(cells.Count - 1);
    }
}
