using System.Globalization;
using System.IO.Enumeration;

namespace Cem.Pipeline.Formats;

/// <summary>The files of a folder that are the slices of a volume, in natural order, and what is odd about them.</summary>
internal sealed record SliceNames(string[] Paths, string?[] Warnings)
{
    private static readonly string[] Notes =
    [
        ".txt",
        ".log",
        ".xml",
        ".json",
        ".toml",
        ".md",
        ".ini",
        ".info",
        ".db",
        "",
    ];
    private static readonly string[] Pictures = [".tif", ".png", ".bmp"];

    public static bool IsPattern(string name) => name.AsSpan().ContainsAny('*', '?');

    /// <summary>Those that match the pattern. With none, those of the likeliest extension, since scanners leave notes beside them.</summary>
    public static SliceNames Choose(IEnumerable<string> paths, string? pattern)
    {
        var visible = paths
            .Where(path => Path.GetFileName(path) is not ['.', ..])
            .OrderBy(SortKey, StringComparer.Ordinal)
            .ThenBy(path => path, StringComparer.Ordinal)
            .ToArray();
        string[] chosen = pattern is null
            ?
            [
                .. visible
                    .GroupBy(Extension)
                    .OrderByDescending(kind => kind.Count())
                    .ThenBy(kind => Notes.Contains(kind.Key))
                    .ThenByDescending(kind => Pictures.Contains(kind.Key))
                    .FirstOrDefault()
                    ?? Enumerable.Empty<string>(),
            ]
            : Array.FindAll(visible, path => FileSystemName.MatchesSimpleExpression(pattern, Path.GetFileName(path)));
        string[] others = pattern is null ? [.. visible.Except(chosen).Select(path => Path.GetFileName(path))] : [];
        return new(
            chosen,
            [
                others.Length == 0 ? null : $"these files were not taken as slices: {Spelling.List(others)}.",
                Irregularity(chosen),
            ]
        );
    }

    // A slice's number may be its extension, as in rock.001.
    private static string Extension(string path) =>
        Path.GetExtension(path).ToLowerInvariant().Replace(".tiff", ".tif", StringComparison.Ordinal) is var extension
        && extension.Skip(1).All(char.IsAsciiDigit)
        && extension.Length > 0
            ? ".0"
            : extension;

    /// <summary>The name as its stretches of digits and of other letters in turn.</summary>
    private static List<string> Stretches(string path)
    {
        var name = Path.GetFileName(path).ToLowerInvariant();
        List<string> stretches = [];
        for (int start = 0, end = 1; end <= name.Length; end++)
        {
            if (end < name.Length && char.IsAsciiDigit(name[end]) == char.IsAsciiDigit(name[start]))
                continue;
            stretches.Add(name[start..end]);
            start = end;
        }
        return stretches;
    }

    private static bool IsNumber(string stretch) => char.IsAsciiDigit(stretch[0]);

    private static string SortKey(string path)
    {
        const int MostDigits = 30;
        return string.Concat(
            Stretches(path).Select(stretch => IsNumber(stretch) ? stretch.PadLeft(MostDigits, '0') : stretch)
        );
    }

    private static string? Irregularity(string[] paths)
    {
        var names = Array.ConvertAll(paths, Stretches);
        var series = names
            .Select(name => string.Concat(name.Select(stretch => IsNumber(stretch) ? "*" : stretch)))
            .Distinct()
            .ToArray();
        if (series.Length > 1 && series.Length < names.Length)
            return $"its names make several series ({Spelling.List(series)}), which were stacked; choose one with a pattern.";
        if (series.Length != 1 || names.Length < 2)
            return null;
        var varying = Enumerable
            .Range(0, names[0].Count)
            .Where(place => Array.Exists(names, name => name.ElementAtOrDefault(place) != names[0][place]))
            .ToList();
        if (
            varying is not [var counter]
            || !Array.TrueForAll(names, name => name.Count == names[0].Count && IsNumber(name[counter]))
        )
            return "its names differ in more than one number; check the order of the slices, or choose some with a pattern.";
        var numbers = Array.ConvertAll(names, name => double.Parse(name[counter], CultureInfo.InvariantCulture));
        var steps = numbers.Zip(numbers.Skip(1), (one, next) => next - one).ToList();
        var usual = steps.Min();
        return steps.FindIndex(step => step != usual) is >= 0 and var gap
            ? $"the numbers jump from {Path.GetFileName(paths[gap])} to {Path.GetFileName(paths[gap + 1])}; is a slice missing?"
            : null;
    }
}
