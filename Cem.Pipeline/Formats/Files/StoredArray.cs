using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>An array as its file holds it, before any meaning is given to its indices.</summary>
/// <param name="Format">The format and the element type, for the user.</param>
/// <param name="Shape">The lengths, in the order in which NumPy or MATLAB would index the array.</param>
/// <param name="Values">The elements, last index fastest unless <see cref="FirstIndexFastest"/>.</param>
internal sealed record StoredArray(string Format, int[] Shape, double[] Values)
{
    public bool FirstIndexFastest { get; init; }

    /// <summary>Whether rows run from the top down.</summary>
    public bool IsPicture { get; init; }

    /// <summary>Whether the rows are lines of text, which may merely wrap a flat list.</summary>
    public bool IsText { get; init; }

    /// <summary>The variable, dataset or keyword, in a format that names its arrays.</summary>
    public string? Name { get; init; }

    public string[] Warnings { get; init; } = [];
}

/// <summary>How much a file may claim to hold. Every reader asks before it allocates.</summary>
internal static class Limits
{
    public static long Values { get; } =
        Math.Min(Domain.Grid.MaximumNodes, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 32);

    public static long Bytes { get; } = Math.Min(1L << 30, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 8);

    /// <summary>Text takes many times its size while it is parsed.</summary>
    public static long TextBytes => Bytes / 4;

    /// <summary>The fault if no compression could fit <paramref name="claimed"/> bytes into the file, or else null.</summary>
    public static Error? Implausible(double claimed, int fileBytes) =>
        claimed > 4096.0 * fileBytes ? Truncated("the array that its header describes", claimed, fileBytes) : null;

    /// <summary>The number of elements, or a fault if there are none or too many.</summary>
    public static Fin<int> Count(IReadOnlyList<long> shape)
    {
        var count = 1.0;
        foreach (var length in shape)
            count *= Math.Max(length, 0);
        if (count >= 1 && count <= Values)
            return (int)count;
        var claim = string.Join(" x ", shape.Take(8));
        return Error.New(
            count > Values
                ? $"an array of {claim} values needs {Spelling.Number(count * 8e-9)} GB of memory; the limit is {Values} values."
                : $"the array is empty ({claim})."
        );
    }

    public static Error Truncated(string what, double needed, double held) =>
        Error.New($"the file is truncated or damaged: {what} needs {needed:F0} bytes, but there are {held:F0}.");
}
