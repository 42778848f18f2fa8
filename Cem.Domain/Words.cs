using System.Globalization;

namespace Cem.Domain;

/// <summary>Numbers as messages spell them, the same in every locale.</summary>
internal static class Words
{
    public static string Number(double value, int digits = 6) =>
        value.ToString($"g{digits}", CultureInfo.InvariantCulture);

    public static string Gigabytes(double bytes) =>
        $"{Number(double.Parse(Number(bytes / 1e9, 2), CultureInfo.InvariantCulture))} GB";

    /// <summary>The point at fractional grid indices.</summary>
    public static string Point(Grid grid, double i, double j, double k) =>
        $"x = {Number(grid.Coordinate(0, i))}, y = {Number(grid.Coordinate(1, j))}"
        + (grid.Dimension == 3 ? $", z = {Number(grid.Coordinate(2, k))}" : "");
}
