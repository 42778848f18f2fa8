using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cem.Pipeline.Numerics;

/// <summary>Working memory from the thread's own stack of doubles; disposing gives back all that was taken since.</summary>
internal readonly unsafe ref struct Scratch
{
    [ThreadStatic]
    private static Store? current;

    private readonly Store store;
    private readonly long used;
    private readonly int overflows;

    private Scratch(Store store) => (this.store, used, overflows) = (store, store.Used, store.Overflow.Count);

    [MethodImpl(Jit.Inline)]
    public static Scratch Open() => new(current ??= new Store());

    /// <summary>Memory that is not zeroed.</summary>
    [MethodImpl(Jit.Inline)]
    public double* Take(long length) => store.Take(length);

    public int* Integers(long length) => (int*)store.Take(length / 2 + 1);

    [MethodImpl(Jit.Inline)]
    public double* Zeros(long length)
    {
        var values = store.Take(length);
        NativeMemory.Clear(values, (nuint)(8 * length));
        return values;
    }

    [MethodImpl(Jit.Inline)]
    public void Dispose()
    {
        store.Used = used;
        if (store.Overflow.Count > overflows)
            store.Free(overflows);
    }

    private sealed class Store
    {
        private const long Capacity = 8 << 20;

        private readonly double* start = Allocate(Capacity);

        public long Used { get; set; }

        public List<nint> Overflow { get; } = [];

        ~Store() => NativeMemory.AlignedFree(start);

        [MethodImpl(Jit.Hot)]
        public double* Take(long length)
        {
            var padded = (length + 7) & -8;
            if (Used + padded > Capacity)
            {
                Overflow.Add((nint)Allocate(padded));
                return (double*)Overflow[^1];
            }
            Used += padded;
            return start + Used - padded;
        }

        public void Free(int keep)
        {
            for (; Overflow.Count > keep; Overflow.RemoveAt(Overflow.Count - 1))
                NativeMemory.AlignedFree((void*)Overflow[^1]);
        }

        private static double* Allocate(long length)
        {
            var values = NativeMemory.AlignedAlloc(
                (nuint)(8 * length),
                8 * length < HugePages.Size ? 64u : HugePages.Size
            );
            HugePages.Advise(values, 8 * length);
            return (double*)values;
        }
    }
}
