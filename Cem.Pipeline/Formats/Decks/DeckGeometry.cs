namespace Cem.Pipeline.Formats;

/// <summary>The size of a deck's cells along x, y and z where it states one, and whether they fail to make a box.</summary>
internal sealed record DeckGeometry(double?[] Spacing, string? Warning)
{
    // Coordinates are rounded, so sizes may differ by this share of a cell.
    private const double Rounding = 0.01;

    private static readonly string[] Sizes = ["DX", "DY", "DZ"];

    public static bool Describes(string keyword) =>
        keyword
            is "SPECGRID"
                or "DIMENS"
                or "COORD"
                or "ZCORN"
                or "MAPAXES"
                or "COORDSYS"
                or "BOX"
                or "PINCH"
                or "GDORIENT"
                or "DXV"
                or "DYV"
                or "DZV"
                or "DEPTHZ";

    public static DeckGeometry Of(List<DeckRecord> records, int[] grid)
    {
        DeckRecord? Last(string keyword) => records.FindLast(record => record.Keyword == keyword);
        if ((Last("RADIAL") ?? Last("DRV") ?? Last("DR")) is not null || Last("SPECGRID")?.Item(4) is "T")
            return Uneven("it is radial");
        if (Last("GDFILE") is not null)
            return new(new double?[3], "its geometry and inactive cells lie in a GDFILE, which was not read.");
        if (Last("COORD") is { } pillars && Last("ZCORN") is { } depths)
            return CornerPoint(pillars, depths, grid);
        var spacing = new double?[3];
        foreach (var (axis, keyword) in Sizes.Index())
        {
            var sizes = Given(records, keyword).Concat(Given(records, keyword + "V")).ToList();
            if (sizes.Exists(size => !(Math.Abs(size - sizes[0]) <= Rounding * sizes[0])))
                return Uneven($"{keyword} varies");
            spacing[axis] = sizes.Count > 0 ? sizes[0] : null;
        }
        var tops = Given(records, "TOPS").Concat(Given(records, "DEPTHZ")).Distinct().ToList();
        var thickness = spacing[2] ?? 0;
        bool IsLevel(double top) =>
            top == tops[0] || Math.Abs(Math.IEEERemainder(top - tops[0], thickness)) <= Rounding * thickness;
        var firstLayer = Last("TOPS")?.Values().Take(grid[0] * grid[1]) ?? [];
        var isFlat =
            tops.TrueForAll(IsLevel)
            && firstLayer.All(top => !(Math.Abs(top - firstLayer.First()) > Rounding * thickness));
        return isFlat ? new(spacing, null) : Uneven("its top is not level");
    }

    /// <summary>Every value that the deck gives an array anywhere. NaN stands for an edit whose result is not followed.</summary>
    private static IEnumerable<double> Given(List<DeckRecord> records, string keyword, int depth = 0) =>
        records.SelectMany(record =>
            DeckEdit.Of(record) switch
            {
                null when record.Keyword == keyword => record
                    .Runs.Select(run => run.Value)
                    .Where(value => !double.IsNaN(value)),
                { Source: { } source } edit when edit.Target == keyword && depth < Sizes.Length => Given(
                    records,
                    source,
                    depth + 1
                ),
                { } edit when edit.Target == keyword =>
                [
                    record.Keyword == "EQUALS" ? record.Number(1) ?? double.NaN : double.NaN,
                ],
                _ => [],
            }
        );

    private static DeckGeometry Uneven(string cause) =>
        new(new double?[3], $"its geometry is not a box of equal cells ({cause}), but was taken as one.");

    // A pillar is its top and bottom point, and each layer has four depths on top of every cell and four below.
    private static DeckGeometry CornerPoint(DeckRecord pillars, DeckRecord depths, int[] grid)
    {
        var corners = 4L * grid[0] * grid[1];
        if (pillars.Count != 6L * (grid[0] + 1) * (grid[1] + 1) || depths.Count != 2 * corners * grid[2])
            return Uneven("COORD or ZCORN does not fit the grid");
        double[][] lines = [.. pillars.Values().Chunk(6)];
        double[] Step(int pillar, int cells) =>
            [(lines[pillar][0] - lines[0][0]) / cells, (lines[pillar][1] - lines[0][1]) / cells];
        var alongX = Step(grid[0], grid[0]);
        var alongY = Step((grid[0] + 1) * grid[1], grid[1]);
        var width = double.Hypot(alongX[0], alongX[1]);
        var length = double.Hypot(alongY[0], alongY[1]);
        bool IsInPlace(double[] line, int pillar)
        {
            var (j, i) = Math.DivRem(pillar, grid[0] + 1);
            bool Fits(int entry) =>
                Math.Abs(line[entry] - lines[0][entry % 3] - i * alongX[entry % 3] - j * alongY[entry % 3])
                <= Rounding * Math.Min(width, length);
            return Fits(0) && Fits(1) && Fits(3) && Fits(4);
        }
        var isSquare = Math.Abs(alongX[0] * alongY[0] + alongX[1] * alongY[1]) <= Rounding * width * length;
        if (!isSquare || !lines.Select(IsInPlace).All(fits => fits))
            return Uneven("its pillars lean or are unevenly spaced");
        var top = depths.Runs[0].Value;
        var thickness = (depths.Runs[^1].Value - top) / grid[2];
        bool IsLevel(double depth, int corner) =>
            Math.Abs(depth - top - (corner / corners + 1) / 2 * thickness) <= Rounding * Math.Abs(thickness);
        return depths.Count <= int.MaxValue && depths.Values().Select(IsLevel).All(level => level)
            ? new([width, length, Math.Abs(thickness)], null)
            : Uneven("its layers dip, are faulted or differ in thickness");
    }
}
