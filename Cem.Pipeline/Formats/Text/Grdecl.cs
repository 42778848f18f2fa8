using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>The cell properties of an Eclipse grid file, such as <c>PERMX 3*1 .5 2*1e4 /</c>, with x fastest.</summary>
internal static class Grdecl
{
    /// <summary>Whether a slash ends a record, or the name promises that one should.</summary>
    public static bool Recognises(string text, string fileName)
    {
        var hasKeyword = false;
        foreach (var range in text.Contains('/') || IsNamedSo(fileName) ? text.AsSpan().Split('\n') : default)
        {
            var line = GrdeclRecord.WithoutComment(text.AsSpan(range));
            var slash = line.IndexOf('/');
            hasKeyword |= line is [>= 'A' and <= 'Z', ..] && !line.ContainsAny(" \t,;");
            // A title or a date may have a slash too, but with more after it.
            if (slash >= 0 && line[..slash].TrimEnd() is [] or [.., (>= '0' and <= '9') or '.' or '*'])
                if (slash == line.Length - 1 || (hasKeyword && line[slash + 1] == ' '))
                    return true;
        }
        return hasKeyword && IsNamedSo(fileName);
    }

    private static bool IsNamedSo(string fileName) =>
        fileName.ToUpperInvariant().Split('.') is [_, .., "GRDECL" or "INC"] or [_, .., "GRDECL" or "INC", "GZ"];

    public static Fin<StoredArray> Read(string text, FieldFileOptions options)
    {
        if (options.Column is not null)
            return Error.New("column does not apply to a GRDECL file; choose a keyword with name.");
        var records = GrdeclRecord.Parse(text);
        if (records is [{ Keyword: "" } only])
            return Load(only, records, options);
        List<Member> members =
        [
            .. records
                .Where(record => record.Keyword.Length > 0 && !record.IsEdit && !IsGeometry(record.Keyword))
                .Select(record => new Member(record.Keyword, [record.Runs.Sum(run => run.Count)], () =>
                    Load(record, records, options)
                )),
        ];
        return Catalogue.Choose(members, options.Name, "keyword");
    }

    private static bool IsGeometry(string keyword) =>
        keyword
            is "SPECGRID"
                or "DIMENS"
                or "COORD"
                or "ZCORN"
                or "MAPAXES"
                or "COORDSYS"
                or "BOX"
                or "PINCH"
                or "GDORIENT"
                or "DXV"
                or "DYV"
                or "DZV";

    private static Fin<StoredArray> Load(GrdeclRecord record, List<GrdeclRecord> records, FieldFileOptions options)
    {
        var name = record.Keyword.Length > 0 ? Spelling.Excerpt(record.Keyword) : "the record";
        if (record.Flaw is { } flaw)
            return Error.New($"{name} {flaw}");
        if (Limits.Count([record.Runs.Sum(run => run.Count)]).Failed(out var count, out var error))
            return error;
        // A repeat count can be huge, so the shape is checked before anything is unfolded.
        double[] lengths = options.Shape.IsEmpty
            ? StatedShape(records)
            : [.. options.Shape.Select(length => (double)length)];
        if (lengths.Length == 0)
            return Error.New($"{name} is a flat list of {count} values; give shape = [nx, ny] or [nx, ny, nz].");
        if (lengths.Aggregate((a, b) => a * b) != count)
            return Error.New(
                $"{name} holds {count} values, but {(options.Shape.IsEmpty ? "the file's grid" : "shape")} is {string.Join(" x ", lengths)}."
            );
        var (values, next) = (new double[count], 0);
        foreach (var (repeat, value) in record.Runs)
        {
            Array.Fill(values, value, next, (int)repeat);
            next += (int)repeat;
        }
        int[] shape = options.Shape.IsEmpty ? [(int)lengths[2], (int)lengths[1], (int)lengths[0]] : [count];
        var edits = records.Where(other => other.IsEdit && Edits(other, record.Keyword));
        return StoredArray.Of("GRDECL", shape, values) with
        {
            Warnings =
            [
                .. edits
                    .Take(5)
                    .Select(edit => $"{edit.Keyword} near line {edit.Line} changes {name}, and was not applied."),
            ],
        };
    }

    private static bool Edits(GrdeclRecord edit, string keyword) =>
        edit.Words.ElementAtOrDefault(edit.Keyword is "COPY" or "COPYREG" ? 1 : 0) == keyword;

    private static double[] StatedShape(List<GrdeclRecord> records) =>
        records
            .Find(record => record.Keyword is "SPECGRID" or "DIMENS")
            ?.Runs.SelectMany(run => Enumerable.Repeat(run.Value, (int)run.Count))
            .Take(3)
            .ToArray()
            is { Length: 3 } lengths
        && lengths.All(length => length >= 1 && double.IsInteger(length))
            ? lengths
            : [];
}
