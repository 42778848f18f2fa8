using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>A run of doubles in a pinned slab, which lives as long as any block in it.</summary>
internal readonly unsafe struct Block(double[] slab, int start, int length)
{
    public int Length => length;

    public Span<double> Span => slab.AsSpan(start, length);

    /// <summary>The address, for callers that keep the block alive by other means; others use <c>fixed</c>.</summary>
    public double* Address => (double*)Unsafe.AsPointer(ref slab[start]);

    public ref double GetPinnableReference() => ref slab[start];
}

/// <summary>
/// Carves a stage's many results out of a few large slabs, so that they lie on huge pages and the collector never
/// copies them. The memory is not zeroed.
/// </summary>
internal sealed unsafe class Arena
{
    private const int LargestSlab = 4 << 20;

    private readonly Lock gate = new();
    private double[] slab = [];
    private int used;

    /// <summary>The bytes handed out so far.</summary>
    public long Bytes { get; private set; }

    [MethodImpl(Jit.Hot)]
    public Block Take(int length)
    {
        // Whole cache lines, and never none, so that every block has an address.
        var padded = (length + 8) & -8;
        lock (gate)
        {
            Bytes += 8L * padded;
            if (padded > slab.Length - used)
                StartSlab(padded);
            used += padded;
            return new Block(slab, used - padded, length);
        }
    }

    private void StartSlab(int least)
    {
        var length = Math.Max(
            least,
            Bytes < 1 << 19 ? (int)Bytes / 4 : (int)Math.Clamp(Bytes / 2, 1 << 20, LargestSlab)
        );
        var alignment = length >= HugePages.Size / 8 ? HugePages.Size : 64;
        slab = GC.AllocateUninitializedArray<double>(length + alignment / 8, pinned: true);
        var start = (long)Unsafe.AsPointer(ref slab[0]);
        HugePages.Advise((void*)start, 8L * slab.Length);
        used = (int)(-start & (alignment - 1)) / 8;
    }
}
