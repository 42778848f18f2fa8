using System.Runtime.InteropServices;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// Asks Linux for 2 MB pages. The first touch of ordinary pages costs seconds per gigabyte in a virtual machine,
/// which is more than the arithmetic that fills them.
/// </summary>
internal static unsafe class HugePages
{
    public const int Size = 2 << 20;

    private const int AdviceHugePage = 14;

    private static readonly delegate* unmanaged<void*, nuint, int, int> Madvise =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out var address)
            ? (delegate* unmanaged<void*, nuint, int, int>)address
            : null;

    /// <summary>Only advice: a refusal costs time and nothing else.</summary>
    public static void Advise(void* start, long bytes)
    {
        var (first, end) = (((long)start + Size - 1) & -Size, ((long)start + bytes) & -Size);
        if (Madvise is not null && end > first)
            _ = Madvise((void*)first, (nuint)(end - first), AdviceHugePage);
    }

    /// <summary>A zeroed array, on huge pages if it is large enough to hold some.</summary>
    public static double[] Zeros(int length)
    {
        if (length < Size / 2)
            return new double[length];
        var values = Uninitialised(length);
        Array.Clear(values);
        return values;
    }

    /// <summary>The same with any content, for a caller that writes every entry.</summary>
    public static double[] Uninitialised(int length)
    {
        var values = GC.AllocateUninitializedArray<double>(length);
        if (length >= Size / 2)
            fixed (double* start = values)
                Advise(start, 8L * length);
        return values;
    }
}
