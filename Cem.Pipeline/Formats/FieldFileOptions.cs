using System.Collections.Immutable;

namespace Cem.Pipeline.Formats;

/// <summary>The keys of a file table. The array is chosen, oriented, cropped, sliced and then given its values.</summary>
public sealed record FieldFileOptions
{
    /// <summary>
    /// The file's indices, slowest first as NumPy or MATLAB would index it; a minus reverses one. The default is "yx" or
    /// "zyx", and for pictures "-yx" or "z-yx".
    /// </summary>
    public string? Axes { get; init; }

    /// <summary>The number of values along x, y and perhaps z, for a file that is a flat list.</summary>
    public ImmutableArray<int> Shape { get; init; } = [];

    /// <summary>The variable, dataset or keyword, for a file that holds several.</summary>
    public string? Name { get; init; }

    /// <summary>The column of a table: its number from 1, or its header.</summary>
    public string? Column { get; init; }

    /// <summary>The decimal mark of a text file, '.' or ','. It is needed only where the text does not show it.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>Makes two phases: this where the file's value is at least <see cref="Threshold"/>, and 1 elsewhere.</summary>
    public double? Contrast { get; init; }

    /// <summary>Where the phases part; by default halfway between the least and greatest value of the uncropped array.</summary>
    public double? Threshold { get; init; }

    /// <summary>The value of each label in the file.</summary>
    public ImmutableArray<(double Label, double Value)> Values { get; init; } = [];

    /// <summary>The half-open range of cells to keep along x, y and perhaps z, counted from 0 after orientation.</summary>
    public ImmutableArray<(int Start, int End)> Crop { get; init; } = [];

    /// <summary>A section of a volume across axis 0, 1 or 2, at a cell counted from 0. The other axes become x and y.</summary>
    public (int Axis, int Index)? Slice { get; init; }

    /// <summary>Makes the file raw bytes of this NumPy type, such as "uint16"; little-endian unless it reads "&gt;u2".</summary>
    public string? Dtype { get; init; }

    /// <summary>The number of bytes before raw data.</summary>
    public long Skip { get; init; }

    /// <summary>The channel, band or component, from 1, in a file that has several for each cell.</summary>
    public int? Channel { get; init; }

    /// <summary>The time step or realisation, from 1, in a file that has several.</summary>
    public int? Frame { get; init; }

    /// <summary>The final value of cells that are NaN or marked absent. Without it, NaN is refused and marked cells are 0.</summary>
    public double? Missing { get; init; }

    /// <summary>A formula in v, and perhaps x, y and z, that converts every value that is not missing. It is applied last.</summary>
    public string? Map { get; init; }

    internal FieldUse Use { get; init; }

    /// <summary>The layers to read, if several ranks each read their own.</summary>
    internal LayerShare? Share { get; init; }

    internal bool IsGap => Use is FieldUse.Gap or FieldUse.LowerGap;

    /// <summary>The number of values that <see cref="Shape"/> asks for, if it is given.</summary>
    internal double? Count => Shape.IsEmpty ? null : Shape.Aggregate(1.0, (count, length) => count * length);
}

/// <summary>What a field is for, which decides what becomes of the cells that its file marks as absent.</summary>
internal enum FieldUse
{
    /// <summary>They are 0.</summary>
    Plain,

    /// <summary>They are 0: voids.</summary>
    Conductivity,

    /// <summary>They are infinite, and so never touch.</summary>
    Gap,

    /// <summary>They are infinitely low, and so never touch.</summary>
    LowerGap,

    /// <summary>No value suggests itself, so <c>missing</c> must give one.</summary>
    Other,
}
