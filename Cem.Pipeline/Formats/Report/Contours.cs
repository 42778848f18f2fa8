namespace Cem.Pipeline.Formats.Report;

/// <summary>Level lines by marching squares.</summary>
internal static class Contours
{
    private const int MostPoints = 140;
    private const int LongestPath = 150_000;
    private const int MostLevelsInASquare = 64;

    /// <summary>In steps. It keeps a region that lies on a level, like the active set, from being hatched by rounding.</summary>
    private const double Shift = 1e-3;

    /// <summary>The lines at every multiple of <paramref name="step"/>. A rough field is traced more coarsely.</summary>
    public static string Path(Raster raster, double step, Frame frame)
    {
        for (var points = MostPoints; ; points /= 2)
            if (Trace(raster, step, frame, points) is { Length: <= LongestPath } path)
                return path;
    }

    private static string Trace(Raster raster, double step, Frame frame, int points)
    {
        var (columns, x) = Lines(raster.Width, points, frame.Width * Frame.Units);
        var (rows, y) = Lines(raster.Height, points, frame.Height * Frame.Units);
        var path = new Pen();
        var values = raster.Values;
        var floor = frame.Height * Frame.Units;
        var corners = new double[4];
        for (var j = 0; j + 1 < rows.Length; j++)
        for (var i = 0; i + 1 < columns.Length; i++)
        {
            var below = rows[j] * raster.Width;
            var above = rows[j + 1] * raster.Width;
            corners[0] = values[below + columns[i]] / step;
            corners[1] = values[below + columns[i + 1]] / step;
            corners[2] = values[above + columns[i + 1]] / step;
            corners[3] = values[above + columns[i]] / step;
            Square(path, corners, x[i], floor - y[j], x[i + 1] - x[i], y[j] - y[j + 1]);
        }
        return path.ToString();
    }

    /// <summary>Joins in pairs the points at which the edges of one square cross each whole number.</summary>
    private static void Square(Pen path, double[] corners, double x, double y, double width, double height)
    {
        var low = Math.Min(Math.Min(corners[0], corners[1]), Math.Min(corners[2], corners[3]));
        var high = Math.Max(Math.Max(corners[0], corners[1]), Math.Max(corners[2], corners[3]));
        for (var level = Math.Ceiling(low - Shift); level - Shift < high && level < low + MostLevelsInASquare; level++)
        {
            var isStart = true;
            for (var edge = 0; edge < 4; edge++)
            {
                var from = corners[edge] - level + Shift;
                var to = corners[(edge + 1) % 4] - level + Shift;
                if (from < 0 == to < 0)
                    continue;
                var part = from / (from - to);
                var (across, up) = edge switch
                {
                    0 => (part, 0.0),
                    1 => (1.0, part),
                    2 => (1 - part, 1.0),
                    _ => (0.0, 1 - part),
                };
                path.Go((int)(x + across * width + 0.5), (int)(y + up * height + 0.5), draws: !isStart);
                isStart = !isStart;
            }
        }
    }

    private static (int[] Indices, double[] Positions) Lines(int count, int most, int length)
    {
        var indices = new int[Math.Min(count, most)];
        var positions = new double[indices.Length];
        for (var i = 0; i < indices.Length; i++)
        {
            indices[i] = Plane.Spread(i, indices.Length, count);
            positions[i] = (double)length * indices[i] / (count - 1);
        }
        return (indices, positions);
    }
}
