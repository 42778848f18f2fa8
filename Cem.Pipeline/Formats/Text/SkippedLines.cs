using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>Looks at the lines of a table that are not its rows.</summary>
internal static class SkippedLines
{
    /// <summary>A fault for a comment that is a row with a bad first cell, and a warning, or "", for one that could be a row.</summary>
    public static Fin<string> Check(List<TextLine> lines, Dialect dialect, int firstRow, int width)
    {
        List<ReadOnlyMemory<char>> cells = [];
        var warning = "";
        foreach (var line in lines.Where(line => line.IsComment))
        {
            (line with { Text = line.Whole }).Cells(dialect.Separator, cells);
            var isRowLike =
                cells.Count == width
                && cells.Skip(1).All(cell => dialect.IsNumber(cell) || TextCell.IsMissing(cell.Span));
            if (isRowLike && IsBadCell(cells[0].ToString(), width, line.Number > firstRow))
                return line.NotANumber(0, cells[0]);
            var isMarked = isRowLike && width > 1 && cells[0].Length > 1 && dialect.Separator != ' ';
            line.Cells(dialect.Separator, cells);
            if (warning.Length == 0 && (isMarked || (cells.Count == width && cells.TrueForAll(dialect.IsNumber))))
                warning = $"line {line.Number} looks like a row, but was taken as a comment.";
        }
        return Fin<string>.Succ(warning);
    }

    /// <summary>The cells of the last line above the rows, which NumPy writes as a comment.</summary>
    public static string[] Header(List<TextLine> lines, Dialect dialect, int firstRow)
    {
        List<ReadOnlyMemory<char>> cells = [];
        var above = lines.TakeWhile(line => line.Number < firstRow).Where(line => !line.IsBlank).ToList();
        above.LastOrDefault(line => !line.IsComment, above.LastOrDefault()).Cells(dialect.Separator, cells);
        return [.. cells.Select(cell => cell.ToString())];
    }

    /// <summary>A warning if comments or blank lines part the rows into blocks, which may be several matrices.</summary>
    public static string? Parting(List<TextLine> lines, List<TextRow> rows)
    {
        var gaps = rows.Zip(rows.Skip(1), (one, next) => next.Line - one.Line).ToList();
        var usual = gaps.DefaultIfEmpty().Min();
        var line = lines
            .Find(line => line.IsComment && line.Number > rows[0].Line && line.Number < rows[^1].Line)
            .Number;
        if (
            line == 0
            && gaps.FindIndex(gap => gap > usual) is >= 0 and var last
            && (last + 1) * (gaps.Count(gap => gap > usual) + 1) == rows.Count
        )
            line = rows[last].Line + 1;
        return line == 0
            ? null
            : $"line {line} parts its rows into blocks, which were read as one matrix; if they are layers, give shape.";
    }

    private static bool IsBadCell(string cell, int width, bool isAmongRows) =>
        cell is "--" or "---"
            ? width > 1 || isAmongRows
            : width > 1
                && cell is ['#', _, ..]
                && !cell.Any(letter => char.IsLower(letter) || char.IsAsciiDigit(letter) || letter == ' ')
                && (isAmongRows || cell.Length > 2);
}
