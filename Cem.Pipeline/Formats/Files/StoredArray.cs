using System.Collections.Immutable;

namespace Cem.Pipeline.Formats;

/// <summary>Opens a reader that will be asked only for elements from <paramref name="first"/> to <paramref name="last"/>.</summary>
internal delegate ElementReader OpenElements(long first, long last);

/// <summary>An array as its file describes it. No element is read until it is known which are kept.</summary>
/// <param name="Format">The format and the element type, for the user.</param>
/// <param name="View">Where the elements lie, with the axes in the order in which NumPy or MATLAB would index them.</param>
/// <param name="Open">The way to the elements.</param>
internal sealed record StoredArray(string Format, View View, OpenElements Open)
{
    public int[] Shape => View.Shape;

    /// <summary>Whether rows run from the top down.</summary>
    public bool IsPicture { get; init; }

    /// <summary>Whether the rows are lines of text, which may merely wrap a flat list.</summary>
    public bool IsText { get; init; }

    /// <summary>Whether the file gives each value's coordinates, so that the order of its rows means nothing.</summary>
    public bool IsPlacedByCoordinates { get; init; }

    /// <summary>The variable, dataset or keyword, in a format that names its arrays.</summary>
    public string? Name { get; init; }

    /// <summary>The scale of a picture's values, such as "uint8", in which the slices of a volume must agree.</summary>
    public string? Depth { get; init; }

    /// <summary>The indices of a picture with a palette, whose elements are otherwise its brightness.</summary>
    public OpenElements? OpenIndices { get; init; }

    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>An array that has been parsed into memory, last index fastest.</summary>
    public static StoredArray Of(string format, int[] shape, double[] values) =>
        new(format, View.LastFastest(shape), (_, _) => new MemoryElements<double>(values));

    /// <summary>Adds those of the warnings that are not null.</summary>
    public StoredArray Warn(params IEnumerable<string?> warnings) =>
        this with
        {
            Warnings = [.. Warnings, .. warnings.OfType<string>()],
        };

    public StoredArray Noting(string remark) => this with { Format = $"{Format}, {remark}" };
}
