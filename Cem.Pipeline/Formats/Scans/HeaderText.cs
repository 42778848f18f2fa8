using System.Text;

namespace Cem.Pipeline.Formats;

/// <summary>The lines of text with which a file starts.</summary>
/// <param name="Lines">Each of them, trimmed.</param>
/// <param name="End">The place of the byte after them.</param>
/// <param name="Rest">The further lines that are not blank, for a header that ends in a list.</param>
internal sealed record HeaderText(List<string> Lines, long End, Func<string[]> Rest)
{
    private const int MostLines = 200_000;

    /// <summary>Up to and with the line that <paramref name="isLast"/> accepts, or else all.</summary>
    public static HeaderText Read(InputFile file, Predicate<string> isLast) => Read(AsUtf8(file), 0, isLast);

    private static HeaderText Read(InputFile file, long start, Predicate<string> isLast)
    {
        using var stream = file.Open().At(start);
        List<string> lines = [];
        while (lines.Count < MostLines && (lines.Count == 0 || !isLast(lines[^1])) && stream.Line() is { } line)
            lines.Add(line);
        var end = stream.Position;
        return new(lines, end, () => [.. Read(file, end, _ => false).Lines.Where(line => line.Length > 0)]);
    }

    // A header that was saved by an editor in UTF-16, or with bare carriage returns, has its data in another file.
    private static InputFile AsUtf8(InputFile file)
    {
        const int Probe = 256;
        const int LongestDetached = 1 << 20;
        var head = file.Head(Probe);
        var isForeign =
            head is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, ..] or [_, 0, ..]
            || (head.Contains((byte)'\r') && !head.Contains((byte)'\n'));
        return isForeign && file.Length < LongestDetached
            ? file.Holding(Encoding.UTF8.GetBytes(TextDecoding.Decode(file.Head(LongestDetached))))
            : file;
    }
}
