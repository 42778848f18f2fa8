using System.Buffers;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A line of a text table that is not just white space, without any comment at its end.</summary>
internal readonly record struct TextLine(int Number, ReadOnlyMemory<char> Text, bool IsComment)
{
    private static readonly SearchValues<char> NumericCharacters = SearchValues.Create(
        "0123456789+-−.,;|eEdD\"' \t\u00A0\u202F"
    );

    /// <summary>The text of a comment with its mark.</summary>
    public ReadOnlyMemory<char> Whole { get; init; }

    /// <summary>Whether it has only empty cells.</summary>
    public bool IsBlank => Text.Span.Trim(",;|\" \t").IsWhiteSpace();

    public bool HoldsCells => !IsComment && !IsBlank;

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
            if (start.IsEmpty)
                continue;
            if (StartsComment(start))
                lines.Add(
                    new(number, line.TrimStart().TrimStart("#%!/-"), IsComment: true) { Whole = line.TrimStart() }
                );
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
                + (TextCell.IsMissing(cell.Span) ? " To give such cells a value, give missing." : "")
        );

    // A spreadsheet's #N/A or #DIV/0! is a bad value, and skipping it as a comment would lose a row.
    private static bool StartsComment(ReadOnlySpan<char> text) =>
        text is ['#' or '%' or '!', ..] or ['/', '/', ..] or ['-', '-', ..] or ['`', '`', '`', ..]
        && !TextCell.IsError(text.IndexOfAny(",;| \t") is >= 0 and var end ? text[..end] : text)
        && text is not ['-', '-', ',' or ';' or '|', ..];

    /// <summary>Replaces the content of <paramref name="cells"/> by this line's. A space stands for any run of white space.</summary>
    public void Cells(char separator, List<ReadOnlyMemory<char>> cells, bool keepsEmpty = false)
    {
        cells.Clear();
        var text = keepsEmpty && separator is ';' or '\t' ? Text.Span : Text.Span.TrimEnd("; \t");
        var start = 0;
        var quoted = false;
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
        while (!keepsEmpty && cells is [.., { IsEmpty: true }])
            cells.RemoveAt(cells.Count - 1);
    }
}
