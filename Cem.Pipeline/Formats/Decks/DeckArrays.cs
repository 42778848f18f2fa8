using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Plays a deck's records in order, on just the arrays that are wanted and those that they copy. NaN is a cell with no value.</summary>
internal sealed class DeckArrays(int[] grid, string gridName)
{
    private readonly Dictionary<string, double[]> arrays = [];

    /// <summary>The least and greatest index along x, then y, then z, from 1.</summary>
    private sealed record Box(int[] Bounds)
    {
        public long Count => Bounds.Chunk(2).Aggregate(1L, (count, ends) => count * (ends[1] - ends[0] + 1));
    }

    public List<string> Warnings { get; } = [];

    private Box Whole => new([1, grid[0], 1, grid[1], 1, grid[2]]);

    /// <summary>The values of an array, x fastest; null if the deck gives none.</summary>
    public double[]? this[string name] => arrays.GetValueOrDefault(name);

    public Fin<DeckArrays> Play(List<DeckRecord> records, params string[] wanted)
    {
        var needed = wanted.ToHashSet();
        foreach (var edit in Enumerable.Reverse(records).Select(DeckEdit.Of))
            if (edit is { Source: { } source } && needed.Contains(edit.Target))
                needed.Add(source);
        Fin<Box> box = Whole;
        var editBox = box;
        foreach (var record in records)
        {
            if (record.Keyword == "BOX")
                box = ReadBox(record, 0, Whole);
            else if (record.Keyword is "ENDBOX" or "GRID" or "EDIT" or "PROPS" or "REGIONS" or "SOLUTION")
                box = Whole;
            // An edit with no box has that of the one before it in the same list.
            var edit = DeckEdit.Of(record);
            editBox = edit?.Operation is null ? box : editBox.Bind(previous => ReadBox(record, 2, previous));
            if (!needed.Contains(edit?.Target ?? record.Keyword) || record.IsEmpty)
                continue;
            var fault =
                editBox.Failed(out var cells, out var error) ? error
                : edit is null ? Assign(record, cells)
                : Apply(record, edit, cells);
            if (fault is not null)
                return fault;
        }
        return this;
    }

    private static string Called(string keyword) => keyword.Length > 0 ? Spelling.Excerpt(keyword) : "the record";

    private Fin<Box> ReadBox(DeckRecord record, int first, Box previous)
    {
        double?[] given = [.. Enumerable.Range(first, previous.Bounds.Length).Select(record.Number)];
        if (Array.TrueForAll(given, bound => bound is null))
            return previous;
        double[] bounds = [.. given.Select((bound, place) => bound ?? Whole.Bounds[place])];
        var fits =
            bounds.All(double.IsInteger)
            && bounds
                .Chunk(2)
                .Select((ends, axis) => 1 <= ends[0] && ends[0] <= ends[1] && ends[1] <= grid[axis])
                .All(inside => inside);
        if (!fits)
            return Error.New(
                $"the box of {record.Keyword} near {record.Place} is empty or reaches outside the grid of {Spelling.Shape(grid)}."
            );
        if (given.Where((bound, place) => bound is null && previous.Bounds[place] != bounds[place]).Any())
            Warnings.Add(
                $"{record.Keyword} near {record.Place} leaves part of its box to the default, for which the whole grid was taken."
            );
        return new Box(Array.ConvertAll(bounds, bound => (int)bound));
    }

    private IEnumerable<int> Cells(Box box)
    {
        for (var z = box.Bounds[4]; z <= box.Bounds[5]; z++)
        for (var y = box.Bounds[2]; y <= box.Bounds[3]; y++)
        for (var x = box.Bounds[0]; x <= box.Bounds[1]; x++)
            yield return ((z - 1) * grid[1] + y - 1) * grid[0] + x - 1;
    }

    private double[] Values(string name)
    {
        if (arrays.TryGetValue(name, out var known))
            return known;
        var values = new double[Whole.Count];
        var isFactor = name is "ACTNUM" or "NTG" or "MULTX" or "MULTY" or "MULTZ" or "MULTPV";
        Array.Fill(values, isFactor ? 1 : double.NaN);
        return arrays[name] = values;
    }

    // A repeat count can be huge, so it is checked before anything is unfolded.
    private Error? Assign(DeckRecord record, Box box)
    {
        if (record.Flaw is { } flaw)
            return Error.New($"{Called(record.Keyword)} {flaw}");
        if (record.Count != box.Count)
            return Error.New(
                $"{Called(record.Keyword)} holds {record.Count} values, but "
                    + (box.Count == Whole.Count ? $"{gridName}." : $"its BOX has {box.Count} cells ({record.Place}).")
            );
        var values = Values(record.Keyword);
        using var given = record.Values().GetEnumerator();
        foreach (var cell in Cells(box))
            if (given.MoveNext() && !double.IsNaN(given.Current))
                values[cell] = given.Current;
        return null;
    }

    private Error? Apply(DeckRecord record, DeckEdit edit, Box box)
    {
        var what = $"{record.Keyword} near {record.Place}";
        if (edit.Operation is not { } operation)
        {
            Warnings.Add($"{what} changes {Called(edit.Target)}, and was not applied.");
            return null;
        }
        if (record.IsOpen)
            return Error.New($"{what} does not end with a slash; is the file truncated?");
        var operand = record.Number(1) ?? double.NaN;
        if (edit.Source is null && double.IsNaN(operand))
            return Error.New($"{what} needs a number after {Called(edit.Target)}.");
        var source = edit.Source is null ? null : Values(edit.Source);
        var values = Values(edit.Target);
        foreach (var cell in Cells(box))
            values[cell] = operation(values[cell], source?[cell] ?? operand);
        return null;
    }
}
