using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

internal enum PayloadEncoding
{
    Binary,
    Deflated,
    Text,
}

/// <summary>The values that follow a header, or lie in the files that it names.</summary>
internal sealed record Payload(ElementType Element, PayloadEncoding Encoding)
{
    /// <summary>The lines before the data.</summary>
    public long SkippedLines { get; init; }

    /// <summary>The bytes after those lines, counted after unpacking; -1 puts the data at the end of the file.</summary>
    public long SkippedBytes { get; init; }

    /// <summary>The array whose values start at byte <paramref name="start"/>.</summary>
    public Fin<StoredArray> Within(InputFile file, long start, string format, View view)
    {
        if (SkippedBytes < -1 || (SkippedBytes == -1 && Encoding != PayloadEncoding.Binary))
            return Error.New($"its header skips {SkippedBytes} bytes, which cannot be done in such data.");
        var count = view.Count;
        var size = count * Element.Size;
        start = AfterLines(file, start);
        var held = file.Length - start - Math.Max(0, SkippedBytes);
        var what = $"an array of {count} values of {Element}";
        StoredArray Array(Func<ElementReader> open) => new($"{format} {Element}", view, (_, _) => open());
        switch (Encoding)
        {
            case PayloadEncoding.Text:
                return count > held
                    ? Limits.Truncated(what, count, held)
                    : Array(() => new TextElements(file.Open().At(start + SkippedBytes), count));
            case PayloadEncoding.Deflated:
                return (double)size + SkippedBytes > (double)Compression.GreatestRatio * (file.Length - start)
                    ? Limits.Truncated(what, size, file.Length - start)
                    : Array(() =>
                        new BinaryElements(
                            new UnpackedStream(Compression.Inflate(file.Open().At(start)), SkippedBytes + size),
                            SkippedBytes,
                            Element
                        )
                    );
            default:
                var origin = SkippedBytes == -1 ? file.Length - size : start + SkippedBytes;
                return size > held
                    ? Limits.Truncated(what, size, held)
                    : Array(() => new BinaryElements(file.Open(), origin, Element))
                        .Warn(Surplus(file, origin + size, size));
        }
    }

    /// <summary>The array whose values lie in equal shares in the files of these names.</summary>
    public Fin<StoredArray> Beside(InputFile header, IReadOnlyList<string> names, string format, View view)
    {
        if (names.Count == 0 || !SharesEvenly(view, names.Count))
            return Error.New(
                $"it names {names.Count} data files, which cannot share an array of {Spelling.Shape(Enumerable.Reverse(view.Shape))}."
            );
        if (names is [var only])
            return Part(only, view);
        if (Limits.Lengths(view.Count / names.Count).Failed(out var length, out var error))
            return error;
        List<StoredArray> parts = [];
        foreach (var name in names)
        {
            if (Part(name, View.LastFastest(length)).Failed(out var part, out error))
                return error;
            parts.Add(part);
        }
        return parts[0] with
        {
            View = view,
            Open = (_, _) => new JoinedElements(length[0], index => parts[index].Open(0, length[0] - 1)),
            Warnings = [.. parts.SelectMany(part => part.Warnings).Take(1)],
        };

        Fin<StoredArray> Part(string name, View share) =>
            header.Beside(name).Bind(file => Within(file, 0, format, share).Within(Spelling.Excerpt(name)));
    }

    /// <summary>The names that a pattern such as "slice%03d.raw 1 100 1" stands for; null if it is none.</summary>
    public static string[]? Numbered(string text)
    {
        const int MostFiles = 100_000;
        const int MostDigits = 20;
        if (
            Settings.WordsIn(text) is not [var pattern, .. var rest]
            || pattern.Split('%') is not [var before, var after]
            || after.Split('d', 2) is not [var width, var suffix]
        )
            return null;
        var numbers = Settings.NumbersIn(string.Join(' ', rest));
        var step = numbers.Length > 2 ? numbers[2] : 1;
        if (
            numbers is not [var first, var last, ..]
            || Math.Floor((last - first) / step) is not (>= 0 and < MostFiles and var steps)
        )
            return null;
        var digits = int.TryParse(width.Split('.')[^1], out var stated) ? Math.Clamp(stated, 0, MostDigits) : 0;
        return
        [
            .. Enumerable
                .Range(0, (int)steps + 1)
                .Select(index => before + $"{(long)(first + index * step)}".PadLeft(digits, '0') + suffix),
        ];
    }

    /// <summary>Whether each file holds a whole number of the sections across some axis.</summary>
    private static bool SharesEvenly(View view, int files)
    {
        var (share, left) = Math.DivRem(view.Count, files);
        return left == 0 && view.Axes.Any(axis => share % axis.Stride == 0 && axis.Stride * axis.Length % share == 0);
    }

    // Writers may end the file with a line break.
    private static string? Surplus(InputFile file, long end, long size) =>
        file.Length - end > 2
            ? $"its header describes {size} bytes of data, but there are {size + file.Length - end}; the rest were left unread."
            : null;

    private long AfterLines(InputFile file, long start)
    {
        using var stream = file.Open().At(start);
        for (var line = 0L; line < SkippedLines; line++)
            _ = stream.Line() ?? throw new EndOfStreamException();
        return stream.Position;
    }
}
