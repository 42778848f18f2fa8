using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>Sums values by key, in the order in which the keys first come. Its scratch memory needs no clearing.</summary>
internal unsafe struct SparseSum(Scratch scratch, int keyLimit)
{
    private readonly int* slots = scratch.Integers(keyLimit);

    public readonly int* Keys = scratch.Integers(keyLimit);

    public readonly double* Values = scratch.Take(keyLimit);

    public int Count;

    public readonly double this[int key]
    {
        [MethodImpl(Jit.Inline)]
        get => (uint)slots[key] < (uint)Count && Keys[slots[key]] == key ? Values[slots[key]] : 0;
    }

    [MethodImpl(Jit.Inline)]
    public void Add(int key, double value)
    {
        var slot = slots[key];
        if ((uint)slot < (uint)Count && Keys[slot] == key)
            Values[slot] += value;
        else
        {
            slots[key] = Count;
            Keys[Count] = key;
            Values[Count++] = value;
        }
    }
}
