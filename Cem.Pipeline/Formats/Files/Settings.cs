namespace Cem.Pipeline.Formats;

/// <summary>The lines of a header that each give a key and a value. Keys match in any case, with or without spaces.</summary>
internal sealed class Settings(Dictionary<string, string> values)
{
    public string? this[string key] => values.GetValueOrDefault(Plain(key));

    public static Settings Parse(IEnumerable<string> lines, char separator)
    {
        Dictionary<string, string> values = [];
        foreach (var line in lines)
            if (line.Split(separator, 2) is [var key, var value])
                values[Plain(key)] = value.Trim();
        return new(values);
    }

    public static string[] WordsIn(string text) =>
        text.Split([' ', '\t', '\n', '\r', ','], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>NaN stands for each word that is no number.</summary>
    public static double[] NumbersIn(string text) =>
        [.. WordsIn(text).Select(word => NumberText.TryParse(word, '.', out var number) ? number : double.NaN)];

    public double[] Numbers(string key) => NumbersIn(this[key] ?? "");

    public double? Number(string key) => Numbers(key) is [var first, ..] && !double.IsNaN(first) ? first : null;

    private static string Plain(string key) => key.Trim().Replace(" ", "", StringComparison.Ordinal).ToUpperInvariant();
}
