namespace Cem.Pipeline.Formats;

/// <summary>An attribute of a NetCDF or HDF5 variable, which holds numbers or text.</summary>
internal sealed record AttributeValue(double[] Numbers, string Text = "");

/// <summary>A dimension of a variable.</summary>
/// <param name="Name">Such as "x", "lat" or "time".</param>
/// <param name="Coordinates">The values of its coordinate variable; empty if it has none.</param>
/// <param name="Axis">That variable's attribute <c>axis</c>, such as "X".</param>
internal sealed record NetCdfDimension(string Name, double[] Coordinates, string? Axis);

/// <summary>The conventions by which attributes and dimensions give a variable its meaning, in classic NetCDF and in HDF5.</summary>
/// <param name="Element">The stored type.</param>
/// <param name="Attribute">The attribute of a name, or null.</param>
internal sealed record NetCdfVariable(ElementType Element, Func<string, AttributeValue?> Attribute)
{
    /// <summary>The type to read. Classic NetCDF has no unsigned types, and marks them by an attribute.</summary>
    public ElementType Meant =>
        Element.Kind == ElementKind.Signed && Attribute("_Unsigned")?.Text is "true" or "True"
            ? Element with
            {
                Kind = ElementKind.Unsigned,
            }
            : Element;

    /// <summary>What the NetCDF library leaves in cells that were never written. Bytes have none, as all their values are needed.</summary>
    public double[] DefaultFill =>
        (Element.Kind, Element.Size) switch
        {
            (ElementKind.Float, _) => [9.969209968386869e36],
            (_, 1) => [],
            (ElementKind.Signed, var size) => [1 - Math.Pow(2, 8 * size - 1)],
            (_, var size) => [Math.Pow(2, 8 * size) - 1],
        };

    /// <summary>The array with absent cells marked, its values unpacked, and its axes as its dimensions state them.</summary>
    public StoredArray Interpret(StoredArray array, bool hasDefaultFill, IReadOnlyList<NetCdfDimension?> dimensions)
    {
        var fill = Stored("_FillValue");
        var range = Stored("valid_range") is [_, _] both ? both : [double.NegativeInfinity, double.PositiveInfinity];
        var calibration = new Calibration
        {
            NoData =
            [
                .. fill.Length == 0 && hasDefaultFill ? DefaultFill.Select(AsMeant) : fill,
                .. Stored("missing_value"),
            ],
            ValidFrom = Stored("valid_min").FirstOrDefault(range[0]),
            ValidTo = Stored("valid_max").FirstOrDefault(range[1]),
            Scale = Attribute("scale_factor")?.Numbers.FirstOrDefault(1) ?? 1,
            Offset = Attribute("add_offset")?.Numbers.FirstOrDefault(0) ?? 0,
        };
        for (var axis = 0; axis < Math.Min(dimensions.Count, array.View.Rank); axis++)
            if (dimensions[axis] is { } dimension)
                array = CoordinateAxis.Apply(array, axis, Role(dimension), dimension.Coordinates, dimension.Name);
        return calibration.Apply(array);
    }

    private static AxisRole Role(NetCdfDimension dimension) =>
        dimension.Axis is "T" ? AxisRole.Frame : CoordinateAxis.Role(dimension.Axis ?? dimension.Name);

    private double[] Stored(string name) => [.. (Attribute(name)?.Numbers ?? []).Select(AsMeant)];

    private double AsMeant(double mark) =>
        mark < 0 && Meant.Kind != Element.Kind ? mark + Math.Pow(2, 8 * Element.Size) : Element.Round(mark);
}
