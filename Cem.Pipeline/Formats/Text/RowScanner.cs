using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Collects the rows of numbers in a text, and points out whatever it leaves that could be data.</summary>
internal sealed class RowScanner(List<TextLine> lines, Dialect dialect, FieldFileOptions options)
{
    private const string Indented =
        "the empty cells at the starts of its rows were left out; if they are missing values, give missing.";

    private readonly List<ReadOnlyMemory<char>> cells = [];
    private readonly List<double> values = [];
    private readonly List<TextRow> rows = [];
    private readonly List<string?> warnings = [];
    private TextLine? heading;
    private Error? cornerFault;
    private int indent;
    private bool hasEmptyEnd;

    private bool AllowsMissing => options.Missing is not null && dialect.Separator != ' ';

    public static Fin<TextRows> Scan(List<TextLine> lines, Dialect dialect, FieldFileOptions options) =>
        new RowScanner(lines, dialect, options).Scan();

    private Fin<TextRows> Scan()
    {
        foreach (var line in lines.Where(line => !line.IsComment))
            if (Take(line) is { } fault)
                return fault;
        if (rows.Count == 0)
            return Error.New(
                "it holds no row of numbers. If some of its columns are words, choose another with column."
            );
        var width = indent + rows[^1].Length;
        if (SkippedLines.Check(lines, dialect, rows[0].Line, width).Failed(out var doubt, out var error))
            return error;
        var table = new TextRows([.. values], [.. rows])
        {
            Names = SkippedLines.Header(lines, dialect, rows[0].Line),
            Corner = cornerFault,
        };
        if (options.Count == values.Count)
            return table with { Warnings = [doubt] };
        heading?.Cells(dialect.Separator, cells);
        var isHeadingNumeric =
            heading is { } above
            && above.Number == rows[0].Line - 1
            && cells.Count == width
            && cells.Exists(dialect.IsNumber);
        return table with
        {
            Warnings =
            [
                doubt,
                .. warnings.Take(1),
                doubt.Length > 0 ? null : SkippedLines.Parting(lines, rows),
                isHeadingNumeric ? $"line {heading!.Value.Number} holds numbers, but was taken as a header." : null,
                // A separator after the last cell looks just like a column that lost its values.
                hasEmptyEnd ? "the empty cells at the ends of its rows were left out." : null,
                indent > 0 ? Indented : null,
            ],
        };
    }

    private Error? Take(TextLine line)
    {
        line.Cells(dialect.Separator, cells, keepsEmpty: AllowsMissing);
        var blank = cells.FindIndex(cell => !cell.IsEmpty);
        if (blank < 0 && !(AllowsMissing && cells.Count > 0 && !PrecedesHeading(line)))
        {
            warnings.Add(
                $"line {line.Number} has only empty cells, and was left out; if they are missing values, give missing."
            );
            return null;
        }
        if (rows.Count == 0 && blank >= 0 && dialect.IsHeading(cells))
        {
            heading = line;
            warnings.Clear();
            return null;
        }
        if (rows.Count == 0 && IsLabelledCorner())
        {
            cornerFault = line.NotANumber(0, cells[0]);
            cells[0] = "NaN".AsMemory();
        }
        else if (rows is [var only] && blank < indent && only.Length < cells.Count && !MayBeFrame())
            return Error.New(
                $"line {only.Line}, column {blank + 1}: the cell is empty. To give such cells a value, give missing."
            );
        // Empty columns to the left of a table are no part of it.
        else if (!AllowsMissing)
            indent = rows.Count == 0 ? blank : Math.Min(indent, blank);
        hasEmptyEnd =
            !AllowsMissing && dialect.Separator is ',' or ';' && line.Text.Span.TrimEnd().EndsWith(dialect.Separator);
        for (var place = indent; place < cells.Count; place++)
        {
            if (!dialect.TryRead(cells[place].Span, options, out var value))
                return line.NotANumber(place, cells[place]);
            values.Add(value);
        }
        rows.Add(new(line.Number, cells.Count - indent));
        return values.Count > Limits.Values
            ? Error.New($"it holds more than the limit of {Limits.Values} values.")
            : null;
    }

    private bool MayBeFrame() => indent == 1 && TextRows.IsMonotone([.. values]);

    private bool PrecedesHeading(TextLine line)
    {
        List<ReadOnlyMemory<char>> next = [];
        if (rows.Count == 0)
            lines.Find(other => other.Number > line.Number && other.HoldsCells).Cells(dialect.Separator, next);
        return dialect.IsHeading(next);
    }

    // A data frame heads the labels of its rows with a word, and those of its columns may be numbers.
    private bool IsLabelledCorner() =>
        cells is [{ Span: [var letter, ..] } corner, _, _, ..]
        && char.IsLetter(letter)
        && !dialect.IsNumber(corner)
        && !TextCell.IsMissing(corner.Span);
}
