using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>What parts a table's cells, and what marks its decimals.</summary>
internal sealed record Dialect(char Separator, char DecimalMark)
{
    public override string ToString() => DecimalMark == ',' ? "text with decimal commas" : "text";

    public bool IsNumber(ReadOnlyMemory<char> cell) => NumberText.TryParse(cell.Span, DecimalMark, out _);

    /// <summary>Reads a number, or with <c>missing</c> a cell that has none as NaN.</summary>
    public bool TryRead(ReadOnlySpan<char> cell, FieldFileOptions options, out double value)
    {
        if (NumberText.TryParse(cell, DecimalMark, out value))
            return true;
        value = double.NaN;
        return options.Missing is not null && TextCell.IsMissing(cell);
    }

    /// <summary>Whether the cells are a title or header. A line that is mostly numbers is a row with a slip in it.</summary>
    public bool IsHeading(List<ReadOnlyMemory<char>> cells)
    {
        var filled = cells.FindAll(cell => !cell.IsEmpty);
        var numbers = filled.Count(IsNumber);
        if (filled.TrueForAll(cell => IsNumber(cell) || TextCell.IsMissing(cell.Span)))
            return false;
        var opensWithWord = filled is [var first, ..] && char.IsLetter(first.Span[0]) && !IsNumber(first);
        return 2 * numbers < filled.Count || (opensWithWord && 2 * numbers == filled.Count);
    }

    /// <summary>The dialect that the lines of numbers show, or a fault if their commas could mean two things.</summary>
    public static Fin<Dialect> Detect(List<TextLine> lines, FieldFileOptions options)
    {
        if (options.DecimalMark is not (null or '.' or ','))
            return Error.New("decimal must be \".\" or \",\".");
        var sample = lines.FindAll(line => line.LooksNumeric);
        // A table with a column of words has no such lines, and its last one stands for the rest.
        var hasWords = sample.Count == 0;
        if (hasWords)
            sample = [.. lines.Where(line => line.HoldsCells).TakeLast(1)];
        var separator = FindSeparator(sample, options);
        if (options.DecimalMark is { } mark)
            return new Dialect(separator, mark);
        if (separator == ',' && options.Column is null && IsListOfPairs(sample, options))
            return Error.New(
                $"line {sample[0].Number}: \"{Spelling.Excerpt(sample[0].Text.ToString())}\" could be one number or two; "
                    + "give decimal = \",\" if it is one, or else column."
            );
        return FindDecimalMark(hasWords ? lines.FindAll(line => !line.IsComment) : sample, separator)
            .Map(found => new Dialect(separator, found));
    }

    private static char FindSeparator(List<TextLine> sample, FieldFileOptions options)
    {
        bool Any(char letter) => sample.Exists(line => line.Text.Span.Trim().Contains(letter));
        // MATLAB ends each row with a semicolon, which parts no cells.
        if (sample.Exists(line => line.Text.Span.TrimEnd("; \t").Contains(';')))
            return ';';
        if (Any('|'))
            return '|';
        if (Any(',') && CommasPartCells(sample, options))
            return ',';
        return Any('\t') && !Any(' ') ? '\t' : ' ';
    }

    private static bool CommasPartCells(List<TextLine> sample, FieldFileOptions options)
    {
        var spaced = false;
        var single = true;
        var fractional = false;
        foreach (var line in sample)
        {
            var text = line.Text.Span.Trim();
            if (text.Contains("\",", StringComparison.Ordinal) || text.Contains(",\"", StringComparison.Ordinal))
                return true;
            for (var i = 0; i < text.Length; i++)
                if (
                    text[i] == ','
                    && (
                        i == 0
                        || i == text.Length - 1
                        || !char.IsAsciiDigit(text[i + 1])
                        || char.IsWhiteSpace(text[i - 1])
                    )
                )
                    return true;
            spaced |= text.ContainsAny(' ', '\t') && line.LooksNumeric;
            var comma = text.IndexOf(',');
            single &= comma == text.LastIndexOf(',') && !text.Contains('.') && line.LooksNumeric;
            // No whole number starts with a zero, and no table has a line with a cell too few.
            fractional |= comma < 0 || text[comma..] is [',', '0', >= '0' and <= '9', ..];
        }
        return !(spaced || (single && (fractional || options.DecimalMark == ',')));
    }

    private static bool IsListOfPairs(List<TextLine> sample, FieldFileOptions options) =>
        options.Shape.Aggregate(1.0, (product, length) => product * length) == sample.Count
        && !options.Shape.IsEmpty
        && sample.TrueForAll(line =>
            line.Text.Span.Count(',') == 1 && !line.Text.Span.ContainsAny(".\" ") && line.Text.Span[^1] != ','
        );

    private static Fin<char> FindDecimalMark(List<TextLine> sample, char separator)
    {
        List<ReadOnlyMemory<char>> cells = [];
        Error? doubt = null;
        foreach (var line in sample.Where(line => line.Text.Span.Contains(separator == ',' ? '"' : ',')))
        {
            line.Cells(separator, cells);
            foreach (var cell in cells)
            {
                var text = cell.Span;
                if (
                    !text.Contains(',')
                    || !(NumberText.TryParse(text, ',', out _) || NumberText.TryParse(text, '.', out _))
                )
                    continue;
                if (text.Contains('.') || text.Count(',') > 1)
                    return text.Count(',') == 1 && text.LastIndexOf(',') > text.LastIndexOf('.') ? ',' : '.';
                if (!NumberText.IsGrouped(text, ','))
                    return ',';
                doubt ??= Error.New(
                    $"line {line.Number}: the comma in {text} could mark decimals or thousands; "
                        + "give decimal = \",\" for decimals, or decimal = \".\" for thousands."
                );
            }
        }
        if (doubt is null || sample.Exists(line => line.Text.Span.Contains('.')))
            return '.';
        // Spreadsheets part cells with semicolons just where the comma marks decimals.
        return separator == ';' ? ',' : doubt;
    }
}
