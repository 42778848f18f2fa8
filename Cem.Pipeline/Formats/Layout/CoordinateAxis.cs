namespace Cem.Pipeline.Formats;

/// <summary>What the name and the coordinates of an axis say about it.</summary>
internal static class CoordinateAxis
{
    // Coordinates are often rounded to a few digits, so steps may differ by this share.
    private const double Unevenness = 0.05;

    /// <summary>The meaning of a name such as "x", "Y (mm)", "lat" or "time".</summary>
    public static AxisRole Role(string name) =>
        name.Trim().ToLowerInvariant().Split(' ', '(', '[', '/', '_')[0] switch
        {
            "x" or "nx" or "lon" or "longitude" or "easting" or "east" => AxisRole.X,
            "y" or "ny" or "lat" or "latitude" or "northing" or "north" => AxisRole.Y,
            "z" or "nz" or "depth" or "level" or "lev" or "layer" => AxisRole.Z,
            "t" or "time" => AxisRole.Frame,
            "band" or "channel" => AxisRole.Channel,
            _ => AxisRole.Unstated,
        };

    /// <summary>The step between the coordinates, which is negative if they fall; null unless they are evenly spaced.</summary>
    public static double? Step(double[] coordinates)
    {
        if (coordinates.Length < 2)
            return null;
        var step = (coordinates[^1] - coordinates[0]) / (coordinates.Length - 1);
        var isEven = coordinates
            .Zip(coordinates.Skip(1), (one, next) => Math.Abs(next - one - step))
            .All(deviation => deviation < Unevenness * Math.Abs(step));
        return isEven ? step : null;
    }

    /// <summary>Gives an axis its role, and the direction and spacing of its coordinates, if it has any.</summary>
    public static StoredArray Apply(StoredArray array, int axis, AxisRole role, double[] coordinates, string name)
    {
        var view = array.View.Change(axis, old => old with { Role = role });
        if (coordinates.Length < 2 || role is AxisRole.Frame or AxisRole.Channel)
            return array with { View = view };
        var step = Step(coordinates);
        view = view.Spaced(axis, step).Change(axis, old => old with { Descends = coordinates[^1] < coordinates[0] });
        return (array with { View = view }).Warn(
            step is null
                ? $"its coordinates along {Spelling.Excerpt(name)} are unevenly spaced, but the cells were made equal."
                : null
        );
    }
}
