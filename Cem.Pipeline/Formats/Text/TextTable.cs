using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>Tables and flat lists of numbers, below any title and header.</summary>
internal static class TextTable
{
    private const string OctaveName = "name: ";

    public static Fin<StoredArray> Describe(List<TextLine> lines, FieldFileOptions options)
    {
        static bool IsName(TextLine line) => line.IsComment && line.Text.Span.TrimStart().StartsWith(OctaveName);
        int[] starts = [.. lines.Index().Where(line => IsName(line.Item)).Select(line => line.Index)];
        if (starts.Length < (options.Name is null ? 2 : 1))
            return ReadOne(lines, options);
        List<Member> members =
        [
            .. starts.Zip(starts.Skip(1).Append(lines.Count), (start, end) => Variable(lines[start..end], options)),
        ];
        return Catalogue.Choose(members, options.Name, "variable");
    }

    // Octave saves each variable under a comment with its name.
    private static Member Variable(List<TextLine> lines, FieldFileOptions options)
    {
        var rows = lines.FindAll(line => line.LooksNumeric);
        var columns = rows.Count == 0 ? 0 : Settings.WordsIn(rows[0].Text.ToString()).Length;
        return new(lines[0].Text.Span.Trim()[(OctaveName.Length - 1)..].Trim().ToString(), [rows.Count, columns], () =>
            ReadOne(lines, options)
        );
    }

    private static Fin<StoredArray> ReadOne(List<TextLine> lines, FieldFileOptions options) =>
        Dialect
            .Detect(lines, options)
            .Bind(dialect =>
                options.Column is { } column
                    ? TextColumn.Read(lines, dialect, column.Trim(), options)
                    : RowScanner.Scan(lines, dialect, options).Bind(rows => rows.ToArray(dialect.ToString(), options))
            );
}
