using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>GSLIB's (Geo-EAS) table: a title, the number of variables, their names, and a row for each cell with x fastest.</summary>
/// <param name="Names">The variables.</param>
/// <param name="Grid">The cells along x, y and z, then perhaps the origin and the spacing; empty if it states none.</param>
/// <param name="Rows">The lines of data.</param>
internal sealed record Gslib(string[] Names, double[] Grid, List<TextLine> Rows)
{
    private const double SgemsNoData = -9966699;

    // GSLIB's usual trimming limits.
    private const double Trimmed = 1e21;

    private static readonly double[] UsualMarks = [-99, -999, -9999, -99999];

    /// <summary>The parts of such a file; null if the text is none.</summary>
    public static Gslib? Recognise(List<TextLine> lines)
    {
        const int LongestCountLine = 200;
        var second = lines.FindIndex(line => line.Number > lines[0].Number);
        if (lines is [{ Number: 2, LooksNumeric: true }, ..])
            second = 0;
        if (second < 0 || lines[second].Text.Length > LongestCountLine)
            return null;
        var counts = Settings.NumbersIn(lines[second].Text.ToString());
        if (
            counts is not [>= 1 and var variables, ..]
            || !double.IsInteger(variables)
            || counts.Any(double.IsNaN)
            || second + 1 + variables >= lines.Count
        )
            return null;
        var first = second + 1 + (int)variables;
        static bool IsName(TextLine line) =>
            !line.IsComment
            && char.IsLetter(line.Text.Span.TrimStart(" \t\"'_") is [var letter, ..] ? letter : ' ')
            && !TextCell.IsMissing(line.Text.Span.Trim())
            && double.IsNaN(Settings.NumbersIn(line.Text.ToString())[0]);
        if (!lines.Take((second + 1)..first).All(IsName) || IsName(lines[first]))
            return null;
        var grid = counts.Length >= 4 ? counts[1..] : InTitle(second == 0 ? "" : lines[0].Text.ToString());
        return new(
            [.. lines[(second + 1)..first].Select(line => line.Text.Trim().ToString())],
            grid,
            lines[first..].FindAll(line => line.HoldsCells)
        );
    }

    public Fin<StoredArray> Describe(FieldFileOptions options)
    {
        if (ReadColumns().Failed(out var columns, out var error))
            return error;
        var key = options.Column?.Trim();
        var name =
            int.TryParse(key, out var number) && number >= 1 && number <= Names.Length
                ? Names[number - 1]
                : key ?? options.Name;
        var lattice = Grid.Length == 0 && Names.Length > 2 ? Lattice.Find(columns, Names) : null;
        List<Member> members =
        [
            .. Names.Select(
                (variable, index) =>
                    new Member(variable, [columns[index].Length], () =>
                        lattice?.Place("GSLIB", columns[index]) ?? OnGrid(columns[index], options)
                    )
                    {
                        IsAuxiliary =
                            CoordinateAxis.Role(variable) is AxisRole.X or AxisRole.Y or AxisRole.Z
                            && lattice?.Columns.Contains(index) != false,
                    }
            ),
        ];
        return Catalogue
            .Choose(members, name, "variable")
            .Map(array =>
                new Calibration
                {
                    NoData = [SgemsNoData],
                    ValidFrom = Math.BitIncrement(-Trimmed),
                    ValidTo = Math.BitDecrement(Trimmed),
                }
                    .Apply(array with { IsText = key is not null })
                    .Warn(Unmarked(columns[Array.IndexOf(Names, array.Name)]))
            );
    }

    // SGeMS writes "name (10x8x6)", and other programs just the three numbers.
    private static double[] InTitle(string title)
    {
        var sized = title
            .Split('(', ')', ' ')
            .Select(word => word.Split('x', 'X'))
            .FirstOrDefault(parts => parts.Length is 2 or 3 && parts.All(part => int.TryParse(part, out _)));
        var numbers = Settings.NumbersIn(sized is null ? title : string.Join(' ', sized.Append("1").Take(3)));
        return
            numbers.Length >= 3
            && numbers.All(double.IsFinite)
            && numbers[..3].All(length => length >= 1 && double.IsInteger(length))
            ? numbers[..3]
            : [];
    }

    private static string? Unmarked(double[] values) =>
        values.Min() is var least && UsualMarks.Contains(least)
            ? $"{least} often stands for a missing value in GSLIB, but was read as a number."
            : null;

    private Fin<double[][]> ReadColumns()
    {
        List<double>[] columns = [.. Names.Select(_ => new List<double>())];
        List<ReadOnlyMemory<char>> cells = [];
        foreach (var line in Rows)
        {
            line.Cells(' ', cells);
            if (Names.Length > 1 && cells.Count != Names.Length)
                return Error.New(
                    $"line {line.Number} has {cells.Count} values, but there are {Names.Length} variables."
                );
            foreach (var (place, cell) in cells.Index())
            {
                if (cell.Span.Contains(',') || !NumberText.TryParse(cell.Span, '.', out var value))
                    return line.NotANumber(place, cell);
                columns[place % Names.Length].Add(value);
            }
        }
        return columns[0].Count == 0
            ? Error.New("it holds no row of numbers.")
            : Array.ConvertAll(columns, column => column.ToArray());
    }

    private Fin<StoredArray> OnGrid(double[] values, FieldFileOptions options)
    {
        var list = StoredArray.Of("GSLIB", [values.Length], values);
        double[] cells =
            Grid.Length >= 3 ? Grid[..3] : [.. options.Shape.Select(length => (double)length).Append(1).Take(3)];
        var frames = values.Length / cells.Aggregate(1.0, (count, length) => count * length);
        var fits = cells.Length == 3 && double.IsInteger(frames);
        if (Grid.Length == 0 && (!fits || options.Frame is null))
            return list;
        // A title may mention a size that is not the grid's.
        if (!fits)
            return options.Count == values.Length
                ? list.Warn($"shape was followed, though its header mentions {string.Join(" x ", cells)} cells.")
                : Error.New(
                    $"its header states {string.Join(" x ", cells)} cells, but it holds {values.Length} values."
                );
        return Voxels
            .Layout("its size", [.. cells, frames], Grid.Length >= 9 ? Grid[6..9] : [], 1)
            .Map(view => list with { View = view });
    }
}
