using System.Globalization;

namespace Cem.Pipeline.Formats;

/// <summary>The wording that input faults share.</summary>
internal static class Spelling
{
    /// <summary>A question that offers the nearest known name, or else a list of them all.</summary>
    public static string Suggest(string name, IReadOnlyList<string> known) =>
        Nearest(name, known) is { } nearest ? $"did you mean \"{nearest}\"?" : $"choose from {List(known)}.";

    /// <summary>The known name that <paramref name="name"/> most likely misspells, if any is close.</summary>
    public static string? Nearest(string name, IEnumerable<string> known) =>
        known
            .Where(other => Math.Abs(other.Length - name.Length) <= 12 && name.Length > 0)
            .Select(other => (other, distance: Distance(name.ToUpperInvariant(), other.ToUpperInvariant())))
            .Where(pair => pair.distance <= Math.Max(1, (name.Length + 1) / 3) || Abbreviates(name, pair.other))
            .OrderBy(pair => pair.distance)
            .Select(pair => pair.other)
            .FirstOrDefault();

    public static string List(IReadOnlyList<string> names) =>
        string.Join(", ", names.Take(30).Select(name => Excerpt(name)))
        + (names.Count > 30 ? $" and {names.Count - 30} more" : "");

    /// <summary>A piece of the input, short and plain enough for a terminal.</summary>
    public static string Excerpt(string text, int longest = 60) =>
        string.Concat(text.Take(longest).Select(letter => char.IsControl(letter) ? ' ' : letter))
        + (text.Length > longest ? "..." : "");

    public static string Number(double value) => value.ToString("G7", CultureInfo.InvariantCulture);

    public static string Shape(IEnumerable<int> lengths) => string.Join(" x ", lengths);

    private static bool Abbreviates(string name, string other) =>
        Math.Min(name.Length, other.Length) >= 3
        && (
            other.Contains(name, StringComparison.OrdinalIgnoreCase)
            || name.StartsWith(other, StringComparison.OrdinalIgnoreCase)
        );

    // Insertions, deletions, replacements and swaps of neighbours each count one.
    private static int Distance(string left, string right)
    {
        var cost = new int[left.Length + 1, right.Length + 1];
        for (var i = 0; i <= left.Length; i++)
        for (var j = 0; j <= right.Length; j++)
        {
            if (i == 0 || j == 0)
            {
                cost[i, j] = i + j;
                continue;
            }
            var replace = cost[i - 1, j - 1] + (left[i - 1] == right[j - 1] ? 0 : 1);
            cost[i, j] = Math.Min(replace, Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1);
            if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
                cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
        }
        return cost[left.Length, right.Length];
    }
}
