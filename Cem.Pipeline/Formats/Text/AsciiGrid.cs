using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>The text grids of ESRI, GRASS and Surfer: a header with the size and extent, then the values row by row.</summary>
internal sealed record AsciiGrid(string Format, double Columns, double Rows, int HeaderLines)
{
    private const int MostHeaderLines = 12;
    private const double SurferBlank = 1.7014e38;

    private double? Width { get; init; }

    private double? Height { get; init; }

    private bool StartsAtTop { get; init; } = true;

    private Calibration Calibration { get; init; } = new();

    /// <summary>The word that stands for an absent cell, if it is no number.</summary>
    private string? Blank { get; init; }

    /// <summary>The header of such a grid; null if the text is none.</summary>
    public static AsciiGrid? Recognise(List<TextLine> lines)
    {
        string[] top =
        [
            .. lines
                .Where(line => line.HoldsCells)
                .Take(MostHeaderLines)
                .Select(line => Spelling.Excerpt(line.Text.Trim().ToString(), 200)),
        ];
        if (top is ["DSAA", var size, var across, var up, _, ..])
            return Surfer(Settings.NumbersIn(size), Settings.NumbersIn(across), Settings.NumbersIn(up));
        string[][] header =
        [
            .. top.Select(line => line.Split([' ', ':', ';'], 2))
                .TakeWhile(parts =>
                    parts is [[var first, ..] key, _] && char.IsLetter(first) && !NumberText.TryParse(key, '.', out _)
                ),
        ];
        var settings = Settings.Parse(
            header.Select(parts => $"{parts[0]}={parts[1].Trim(' ', ':', ';').Replace(',', '.')}"),
            '='
        );
        if (settings.Number("ncols") is { } columns && settings.Number("nrows") is { } rows)
            return new("ESRI grid", columns, rows, header.Length)
            {
                Width = settings.Number("cellsize") ?? settings.Number("dx"),
                Height = settings.Number("cellsize") ?? settings.Number("dy"),
                Calibration = new()
                {
                    NoData = settings.Numbers(settings["nodata"] is null ? "NODATA_value" : "nodata"),
                },
            };
        return settings["north"] is null ? null : Grass(settings, header.Length);
    }

    public Fin<StoredArray> Describe(List<TextLine> lines, FieldFileOptions options)
    {
        if (Voxels.Lengths("its size", [Columns, Rows]).Failed(out var lengths, out var error))
            return error;
        List<double> values = [];
        List<ReadOnlyMemory<char>> cells = [];
        foreach (var line in lines.Where(line => line.HoldsCells).Skip(HeaderLines))
        {
            line.Cells(' ', cells);
            foreach (var (place, cell) in cells.Index())
            {
                var mark = options.DecimalMark ?? (cell.Span.Contains(',') ? ',' : '.');
                if (NumberText.TryParse(cell.Span, mark, out var value))
                    values.Add(IsNearMark(value) ? Absent.Mark : value);
                else if (cell.Span.SequenceEqual(Blank))
                    values.Add(Absent.Mark);
                else
                    return line.NotANumber(place, cell);
            }
        }
        if (values.Count != Columns * Rows)
            return Error.New(
                $"its header states {Columns} columns and {Rows} rows, but it holds {values.Count} values."
            );
        var view = View.OfVoxels(lengths[..2], [Width, Height])
            .Change(0, axis => axis with { Descends = StartsAtTop != axis.Descends });
        return Calibration.Apply(StoredArray.Of(Format, view.Shape, [.. values]) with { View = view });
    }

    private static AsciiGrid? Grass(Settings settings, int headerLines) =>
        settings.Number("cols") is { } columns && settings.Number("rows") is { } rows
            ? new("GRASS grid", columns, rows, headerLines)
            {
                Width = (settings.Number("east") - settings.Number("west")) / columns,
                Height = (settings.Number("north") - settings.Number("south")) / rows,
                Blank = settings["null"] ?? "*",
                Calibration = new()
                {
                    NoData = settings.Number("null") is { } mark ? [mark] : [],
                    Scale = settings.Number("multiplier") ?? 1,
                },
            }
            : null;

    // Its values lie on nodes, from the bottom up.
    private static AsciiGrid? Surfer(double[] size, double[] across, double[] up) =>
        (size, across, up) is ([var columns, var rows], [var left, var right], [var bottom, var top])
            ? new("Surfer grid", columns, rows, HeaderLines: 5)
            {
                Width = (right - left) / (columns - 1),
                Height = (top - bottom) / (rows - 1),
                StartsAtTop = false,
                Calibration = new() { ValidTo = SurferBlank },
            }
            : null;

    // The least float is a common mark, and the header may print it with more digits than the cells.
    private bool IsNearMark(double value) =>
        Calibration.NoData is [(< -1e30 or > 1e30) and var mark] && Math.Abs(value / mark - 1) < 1e-5;
}
