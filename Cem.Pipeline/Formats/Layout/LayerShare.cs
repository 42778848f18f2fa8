using Cem.Domain;

namespace Cem.Pipeline.Formats;

/// <summary>One rank's share of an array's layers along its last axis.</summary>
internal sealed record LayerShare(int Rank, int Ranks)
{
    /// <summary>Covers a slab's ghost layer, and the rounding of its ends on a grid that subdivides the array.</summary>
    private const int Margin = 2;

    public int First(int layers) => (int)Math.Max(0, (long)Rank * layers / Ranks - Margin);

    public int End(int layers) => (int)Math.Min(layers, (Rank + 1L) * layers / Ranks + Margin);

    /// <summary>Whether a file is a field on the volume. One on a side is small, and every rank reads all of it.</summary>
    public static bool AppliesTo(View view, FieldFileOptions options) =>
        !options.IsGap && (view.Rank == 3 || options.Use is FieldUse.Conductivity or FieldUse.Plain);

    /// <summary>A field of this share's values, placed in the whole array.</summary>
    public Field Placed(Field field, int[] shape)
    {
        var layer = shape[..^1].Aggregate(1L, (count, length) => count * length);
        var pixels = MappedField.PixelsOf(field)! with { Shape = [.. shape], FirstValue = layer * First(shape[^1]) };
        return field is MappedField mapped ? mapped with { Stored = pixels } : pixels;
    }

    public string Describe(int[] shape) =>
        $"in the layers {"xyz"[shape.Length - 1]} = {First(shape[^1])} to {End(shape[^1]) - 1}, counted from their first";
}
