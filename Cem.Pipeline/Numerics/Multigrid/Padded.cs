using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// A zeroed vector at a fixed, aligned address, with a margin of zeros at both ends. A kernel may read the margins,
/// so it needs no special case for a boundary or for its last few entries.
/// </summary>
internal sealed unsafe class Padded<T>
    where T : unmanaged
{
    private const int CacheLine = 64;

    private readonly T[] storage;

    public Padded(int length, int margin = 0)
    {
        margin += Tiles.Lanes;
        storage = GC.AllocateUninitializedArray<T>(length + 2 * margin + Tiles.Lanes + CacheLine, pinned: true);
        var first = (T*)Unsafe.AsPointer(ref storage[0]);
        HugePages.Advise(first, Bytes);
        NativeMemory.Clear(first, (nuint)Bytes);
        Start = (T*)(((long)(first + margin) + CacheLine - 1) & -CacheLine);
        Length = length;
    }

    /// <summary>The first entry. It is valid while this object can be reached.</summary>
    public T* Start { get; }

    public int Length { get; }

    public long Bytes => (long)sizeof(T) * storage.Length;

    public Span<T> Span => new(Start, Length);
}
