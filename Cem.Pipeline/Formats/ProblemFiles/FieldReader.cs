using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>A field, where it was given, and how the resolved file writes it.</summary>
internal sealed record GivenField(Keyed Place, Field Field, Node Resolved)
{
    /// <summary>The pixels along each axis, for a field from a file.</summary>
    public int[]? Shape => MappedField.PixelsOf(Field)?.Shape.Raw();

    /// <summary>The lengths of the box that its file states; empty if it states none.</summary>
    public double[] Size { get; init; } = [];
}

/// <summary>Reads a field: a number, a formula, a file table or a generated medium.</summary>
internal static class FieldReader
{
    private const int DefaultSeed = 1;
    private const double DefaultContrast = 1e3;

    public static GivenField? Read(Keyed value, DataFiles files)
    {
        switch (value.Node)
        {
            case NumberNode:
                return value.Number() is { } number ? new(value, number, value.Node) : null;
            case TextNode text
                when Formula.ParseInTime(text.Value) is var formula && (formula.IsSucc || !NamesFile(text.Value)):
                return value.Take(formula) is { } field ? new(value, field, text) : null;
            case TextNode text:
                value.Refuse($"this is not a formula; for a file, write {{ file = {text.ToToml()} }}.");
                return null;
            case TableNode when value["file"] is not null && value["pattern"] is not null:
                value.Refuse("give either file or pattern, not both.");
                return null;
            case TableNode when value["file"] is not null:
                return FileTable.Read(value, files);
            case TableNode when value["pattern"] is not null:
                return ReadPattern(value);
            case TableNode:
                var before = value.Findings.Faults.Count;
                string[] tensor = value.Key == "kappa" ? KnownKeys.Tensor : [];
                value.IsTableOf([.. FileTable.Keys.Union(KnownKeys.Pattern), .. tensor], "");
                if (value.Findings.Faults.Count == before)
                    value.Refuse("a field's table needs file or pattern.");
                return null;
            default:
                value.Expected("a number, a formula in quotes, or a table with file or pattern");
                return null;
        }
    }

    private static bool NamesFile(string text) =>
        Path.GetExtension(text).ToLowerInvariant()
            is ".npy"
                or ".npz"
                or ".mat"
                or ".h5"
                or ".hdf5"
                or ".txt"
                or ".csv"
                or ".dat"
                or ".gz"
                or ".inc"
                or ".grdecl"
                or ".png"
                or ".tif"
                or ".tiff"
                or ".bmp"
                or ".raw"
                or ".mhd"
                or ".mha"
                or ".nrrd"
                or ".nhdr"
                or ".vtk"
                or ".vti"
                or ".nc"
                or ".asc"
                or ".gslib";

    private static GivenField? ReadPattern(Keyed table)
    {
        string[] names = ["channels", "inclusions", "lognormal"];
        table.IsTableOf(KnownKeys.Pattern, "");
        var pattern = table["pattern"]!.Choice(names);
        var seed = table["seed"]?.Whole() ?? DefaultSeed;
        var contrast = table["contrast"]?.Positive() ?? DefaultContrast;
        if (pattern is not { } index)
            return null;
        var resolved = new TableNode([
            new("pattern", new TextNode(names[index])),
            new("seed", new NumberNode(seed)),
            new("contrast", new NumberNode(contrast)),
        ]);
        return new(table, new PatternField((Pattern)index, seed, contrast), resolved);
    }
}
