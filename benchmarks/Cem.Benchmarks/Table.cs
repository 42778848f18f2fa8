using System.Globalization;

namespace Cem.Benchmarks;

/// <summary>Prints Markdown tables, with three digits to a number.</summary>
internal static class Table
{
    public static void Header(params string[] names)
    {
        Console.WriteLine();
        Row([.. names]);
        Console.WriteLine($"|{string.Concat(names.Select(_ => "---|"))}");
    }

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells.Select(Text))} |");

    public static double Median<T>(this IEnumerable<T> items, Func<T, double> value)
    {
        double[] sorted = [.. items.Select(value).Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    private static string? Text(object cell) =>
        cell is double number
            ? (double.IsNaN(number) ? "" : number.ToString("g3", CultureInfo.InvariantCulture))
            : cell.ToString();
}
