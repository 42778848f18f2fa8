using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>The cell properties of an Eclipse deck or grid file, such as <c>PERMX 3*1 .5 2*1e4 /</c>, with x fastest.</summary>
internal sealed class Deck(List<DeckRecord> records, FieldFileOptions options)
{
    private const int MostWarnings = 5;

    // These change the flow between cells without changing a permeability.
    private static readonly string[] Unapplied =
        "MULTX MULTY MULTZ MULTX- MULTY- MULTZ- MULTFLT MULTREGT NTG TRANX TRANY TRANZ NNC EDITNNC MINPV MINPORV MINPVV".Split(
            ' '
        );

    private readonly int[]? stated = StatedGrid(records);

    /// <summary>Whether a slash ends a record, or the name promises that one should.</summary>
    public static bool Recognises(string text, string fileName)
    {
        var hasKeyword = false;
        foreach (var range in text.Contains('/') || IsNamedSo(fileName) ? text.AsSpan().Split('\n') : default)
        {
            var line = DeckParser.WithoutComment(text.AsSpan(range));
            var slash = line.IndexOf('/');
            hasKeyword |= line is [>= 'A' and <= 'Z', ..] && !line.ContainsAny(" \t,;");
            if (line.StartsWith("INCLUDE") && (line.Length == "INCLUDE".Length || line.Contains('\'')))
                return true;
            // A title or a date may have a slash too, but with more after it.
            if (slash >= 0 && line[..slash].TrimEnd() is [] or [.., (>= '0' and <= '9') or '.' or '*'])
                if (slash == line.Length - 1 || (hasKeyword && line[slash + 1] == ' '))
                    return true;
        }
        return hasKeyword && IsNamedSo(fileName);
    }

    public static Fin<StoredArray> Describe(string text, InputFile file, FieldFileOptions options)
    {
        if (options.Column is not null)
            return Error.New("column does not apply to a GRDECL file; choose a keyword with name.");
        if (DeckParser.Parse(text, file).Failed(out var parser, out var error))
            return error;
        var chosen = new Deck(WithoutLocalGrids(parser.Records), options).Choose();
        if (parser.Unopened is [var first, ..] && (options.Name is null || chosen.IsFail))
            return Error.New(first);
        var unread = parser
            .Records.Where(record => record.Keyword is "IMPORT" or "CARFIN" or "RADFIN" or "REFINE" or "COARSEN")
            .DistinctBy(record => record.Keyword);
        return chosen.Map(array =>
            array
                .Warn(parser.Unopened.Take(MostWarnings))
                .Warn(unread.Select(record => $"{record.Keyword} on {record.Place} was not applied."))
        );
    }

    private static bool IsNamedSo(string fileName) =>
        fileName.ToUpperInvariant().Split('.') is [_, .., "GRDECL" or "INC"] or [_, .., "GRDECL" or "INC", "GZ"];

    private static List<DeckRecord> WithoutLocalGrids(List<DeckRecord> all)
    {
        List<DeckRecord> kept = [];
        var isLocal = false;
        foreach (var record in all)
        {
            isLocal = record.Keyword is "CARFIN" or "RADFIN" or "REFINE" || (isLocal && record.Keyword != "ENDFIN");
            if (!isLocal)
                kept.Add(record);
        }
        return kept;
    }

    private static int[]? StatedGrid(List<DeckRecord> records)
    {
        var record = records.Find(record => record.Keyword is "SPECGRID" or "DIMENS");
        double[] lengths = [.. Enumerable.Range(0, 3).Select(axis => record?.Number(axis) ?? 0)];
        return Array.TrueForAll(lengths, length => length is >= 1 and <= int.MaxValue && double.IsInteger(length))
            ? Array.ConvertAll(lengths, length => (int)length)
            : null;
    }

    private static double CellsOf(IEnumerable<int> grid) => Limits.Product(grid.Select(length => (long)length));

    private Fin<StoredArray> Choose()
    {
        if (records.FindAll(record => !record.IsEmpty) is [{ Keyword: "" }])
            return Load("");
        var cells = options.Count ?? (stated is null ? 0 : CellsOf(stated));
        List<Member> members =
        [
            .. records
                .Where(record =>
                    !record.IsEmpty
                    && record.Keyword is not ("" or "INCLUDE" or "PATHS")
                    && !DeckGeometry.Describes(record.Keyword)
                )
                .GroupBy(record => DeckEdit.Of(record)?.Target ?? record.Keyword)
                .Where(group => group.Key.Length > 0)
                .Select(group => new Member(
                    group.Key,
                    [group.Max(record => record.Keyword == group.Key ? record.Count : (long)cells)],
                    () => Load(group.Key)
                )
                {
                    IsAuxiliary = group.Key is "ACTNUM" or "DX" or "DY" or "DZ" or "TOPS",
                }),
        ];
        return options.Name is null ? Likeliest(members) : Catalogue.Choose(members, options.Name, "keyword");
    }

    // For κ only permeabilities count, and an array that is written out goes before those that edits derive.
    private Fin<StoredArray> Likeliest(List<Member> members)
    {
        var permeabilities = members.FindAll(member => member.Name.StartsWith("PERM", StringComparison.Ordinal));
        var candidates = options.Use == FieldUse.Conductivity && permeabilities.Count > 0 ? permeabilities : members;
        var written = candidates.FindAll(member =>
            member.IsArray && records.Exists(record => record.Keyword == member.Name)
        );
        string[] names = [.. permeabilities.Select(member => member.Name)];
        var isDirected =
            names.Length > 1
            && records.Exists(record => record.Keyword != "COPY" && names.Contains(DeckEdit.Of(record)?.Target));
        return Catalogue
            .Choose(written.Count > 0 ? written : candidates, null, "keyword")
            .Map(array =>
                array.Warn(
                    isDirected ? $"{array.Name} was taken, though {Spelling.List(names)} may differ; give name." : null
                )
            );
    }

    private string? Stray(string keyword) =>
        records
            .Skip(1)
            .Where((record, before) => record.Keyword.Length == 0 && records[before].Keyword == keyword)
            .FirstOrDefault()
            is { } stray
            ? $"the values on {stray.Place} come after the slash that ends {Spelling.Excerpt(keyword)}, and were left out."
            : null;

    private Fin<StoredArray> Load(string keyword)
    {
        var name = keyword.Length > 0 ? Spelling.Excerpt(keyword) : "the record";
        var own = records.Find(record => record.Keyword == keyword && !record.IsEmpty);
        var isStated = stated is not null && (options.Count ?? CellsOf(stated)) == CellsOf(stated);
        if (!isStated && options.Shape.IsEmpty)
            return Error.New(
                $"{name} {own?.Flaw ?? $"is a flat list of {own?.Count} values; give shape = [nx, ny] or [nx, ny, nz]."}"
            );
        int[] grid = isStated ? stated! : [.. options.Shape.Append(1).Take(3)];
        var gridName = isStated
            ? $"the file's grid is {Spelling.Shape(grid)}"
            : $"shape is {Spelling.Shape(options.Shape)}";
        if (
            Limits.Count([.. grid.Select(length => (long)length)]).Failed(out _, out var error)
            || new DeckArrays(grid, gridName).Play(records, keyword, "ACTNUM").Failed(out var arrays, out error)
        )
            return error;
        if (arrays[keyword] is not { } values)
            return Error.New($"{name} has no values: {arrays.Warnings.FirstOrDefault()}");
        var active = keyword == "ACTNUM" ? null : arrays["ACTNUM"];
        for (var cell = 0; cell < values.Length; cell++)
        {
            if (active?[cell] == 0)
                values[cell] = Absent.Mark;
            else if (double.IsNaN(values[cell]) && options.Missing is null)
                return Undefined(name, keyword, grid, cell);
        }
        var geometry = DeckGeometry.Of(records, grid);
        return Arrange(StoredArray.Of("GRDECL", [values.Length], values), View.OfVoxels(grid, geometry.Spacing))
            .Warn(arrays.Warnings.Take(MostWarnings))
            .Warn(geometry.Warning, Ignored(keyword), Stray(keyword));
    }

    /// <summary>The array on its grid; with a shape that is not the grid's, it stays a list.</summary>
    private StoredArray Arrange(StoredArray list, View grid)
    {
        if (options.Shape.IsEmpty)
            return list with { View = grid };
        int[] own = [.. Enumerable.Reverse(grid.Squeeze().Shape)];
        int[] wanted = [.. options.Shape.Where(length => length > 1)];
        var isDefaultOrder = options.Axes?.Replace("-", "", StringComparison.Ordinal) is null or "yx" or "zyx";
        if (stated is null)
            return list;
        if (isDefaultOrder && own.SequenceEqual(wanted) && CellsOf(stated) == grid.Count)
            return list with { View = options.Shape.SequenceEqual(stated) ? grid : grid.Squeeze() };
        var isReordered = !isDefaultOrder && stated.Where(length => length > 1).Order().SequenceEqual(wanted.Order());
        return list.Warn(
            isReordered
                ? null
                : $"shape is {Spelling.Shape(options.Shape)}, but the file's grid is {Spelling.Shape(stated)}."
        );
    }

    private Error Undefined(string name, string keyword, int[] grid, int cell)
    {
        var place = $"{cell % grid[0] + 1}, {cell / grid[0] % grid[1] + 1}, {cell / grid[0] / grid[1] + 1}";
        return records.Find(record => record.Keyword == keyword && record.FirstDefault is not null) is { } record
            ? Error.New(
                $"{name} leaves values to their default on {record.FirstDefault}, and they have none; give missing."
            )
            : Error.New($"{name} has no value in the cell i, j, k = {place}; give it one, or give missing.");
    }

    private string? Ignored(string keyword)
    {
        static bool IsNeutral(DeckRecord record) =>
            record.Flaw is null
            && record.Keyword is "NTG" or ['M', 'U', ..]
            && record.Runs.TrueForAll(run => run.Value == 1);
        string[] found =
        [
            .. records
                .Where(record => !record.IsEmpty && !IsNeutral(record))
                .Select(record => DeckEdit.Of(record)?.Target ?? record.Keyword)
                .Intersect(Unapplied),
        ];
        return found.Length > 0 && keyword.StartsWith("PERM", StringComparison.Ordinal)
            ? $"{Spelling.List(found)} would change the flow in a simulator, and {(found.Length == 1 ? "was" : "were")} not applied."
            : null;
    }
}
