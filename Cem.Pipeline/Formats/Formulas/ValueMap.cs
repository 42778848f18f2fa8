using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>The key <c>map</c>: a formula in a file's value v, and perhaps in the coordinates.</summary>
internal sealed record ValueMap(Field Formula)
{
    // Short enough for the formula's stack to stay in the cache.
    private const int RowLength = 1024;

    private static readonly Grid AnyGrid = Grid.Unit([1, 1]);

    public static Fin<ValueMap> Parse(string text) =>
        FormulaParser
            .Parse(text, FormulaVariable.FileValue, FormulaVariable.Time)
            .Map(formula => new ValueMap(formula));

    public Dependence Uses => Formula is FormulaField parsed ? parsed.Uses : Dependence.None;

    /// <summary>Whether the values can be converted once and for all, before the grid is known.</summary>
    public bool UsesOnlyValue => (Uses & ~Dependence.V) == Dependence.None;

    /// <summary>Converts the values in place, for a map that <see cref="UsesOnlyValue"/>.</summary>
    public void Convert(Span<double> values)
    {
        var x = new double[RowLength];
        for (var start = 0; start < values.Length; start += RowLength)
        {
            var length = Math.Min(RowLength, values.Length - start);
            Formula.Sample(AnyGrid, x.AsSpan(0, length), 0, 0, values.Slice(start, length));
        }
    }
}

/// <summary>A file's pixels under a map that depends on more than v, and so is applied wherever the field is sampled.</summary>
/// <param name="Stored">The values of v; NaN where a cell is absent.</param>
/// <param name="Map">The formula.</param>
/// <param name="Missing">The value of absent cells, which the map leaves alone.</param>
internal sealed record MappedField(PixelField Stored, ValueMap Map, double Missing) : Field
{
    /// <summary>The pixels of a field from a file, mapped or not; null for any other.</summary>
    public static PixelField? PixelsOf(Field field) => (field as MappedField)?.Stored ?? field as PixelField;

    internal override bool Moves => Map.Formula.Moves;

    public override Field AtTime(double time) => Under(Map.Formula.AtTime(time), Missing);

    /// <summary>Absent cells have a term of their own, as they do not move.</summary>
    internal override Separation Separate()
    {
        if (!Moves)
            return base.Separate();
        var (terms, rest) = Map.Formula.Separate();
        return new Separation(
            [TimeTerm.Still(Under(0, Missing)), .. terms.Select(term => term with { Shape = Under(term.Shape, 0) })],
            rest is null ? null : Under(rest, 0)
        );
    }

    public override void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values)
    {
        Stored.Sample(grid, x, y, z, values);
        var stored = values[..x.Length].ToArray();
        Map.Formula.Sample(grid, x, y, z, values);
        for (var i = 0; i < stored.Length; i++)
            if (double.IsNaN(stored[i]))
                values[i] = Missing;
    }

    private MappedField Under(Field formula, double missing) => new(Stored, new ValueMap(formula), missing);
}
