using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>How much a file may claim to hold. Every reader asks before it allocates.</summary>
internal static class Limits
{
    // No compression of ordinary data does better.
    private const double GreatestRatio = 4096;

    // Offsets in bytes stay far from overflow.
    private const double MostStoredValues = 1L << 44;

    private static readonly long Memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>The most values that are kept: what a grid may have, in at most half of the memory.</summary>
    public static long Values { get; } = Math.Min(Domain.Grid.MaximumNodes, Memory / (2 * sizeof(double)));

    /// <summary>The most bytes that are held at once, for what cannot be streamed.</summary>
    public static long Bytes { get; } = Math.Min(1L << 30, Memory / 8);

    /// <summary>Text takes many times its size while it is parsed.</summary>
    public static long TextBytes => Bytes / 4;

    public static Error OutOfMemory =>
        Error.New("there is not enough memory to read it; crop it, or free some memory.");

    /// <summary>The fault if no compression could fit <paramref name="claimed"/> bytes into the file, or else null.</summary>
    public static Error? Implausible(double claimed, long fileBytes) =>
        claimed > GreatestRatio * fileBytes
            ? Truncated("the array that its header describes", claimed, fileBytes)
            : null;

    public static double Product(IEnumerable<long> lengths) =>
        lengths.Aggregate(1.0, (product, length) => product * Math.Max(length, 0));

    /// <summary>The lengths of a stored array, which may be far larger than the part that is kept.</summary>
    public static Fin<int[]> Lengths(params long[] shape)
    {
        var count = Product(shape);
        if (count < 1)
            return Error.New($"the array is empty ({Claim(shape)}).");
        if (count > MostStoredValues || Array.Exists(shape, length => length > int.MaxValue))
            return TooMany(shape, "");
        return Array.ConvertAll(shape, length => (int)length);
    }

    /// <summary>The number of values to keep in memory, or a fault if there are none or too many.</summary>
    public static Fin<int> Count(params long[] shape) =>
        Product(shape) > Values
            ? TooMany(shape, " Take a part with crop or slice.")
            : Lengths(shape).Map(_ => (int)Product(shape));

    public static Error Truncated(string what, double needed, double held) =>
        Error.New($"the file is truncated or damaged: {what} needs {needed:F0} bytes, but there are {held:F0}.");

    private static Error TooMany(long[] shape, string advice) =>
        Error.New(
            $"an array of {Claim(shape)} values needs {Spelling.Number(Product(shape) * 8e-9)} GB of memory; "
                + $"the limit is {Values} values.{advice}"
        );

    private static string Claim(long[] shape) => string.Join(" x ", shape.Take(8));
}
