using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Cem.Domain;

/// <summary>Moves between arrays and immutable arrays without copying, and compares them by content.</summary>
internal static class Sequences
{
    /// <summary>Hands the array over: the caller must not write to it again.</summary>
    public static ImmutableArray<T> Seal<T>(this T[] values) => ImmutableCollectionsMarshal.AsImmutableArray(values);

    /// <summary>The array underneath, for reading only.</summary>
    public static T[] Raw<T>(this ImmutableArray<T> values) => ImmutableCollectionsMarshal.AsArray(values) ?? [];

    public static bool SameBits<T>(ReadOnlySpan<T> left, ReadOnlySpan<T> right)
        where T : unmanaged => left == right || MemoryMarshal.AsBytes(left).SequenceEqual(MemoryMarshal.AsBytes(right));

    /// <summary>An immutable array compares by reference, so a record that holds one compares it with this.</summary>
    public static bool SameAs<T>(this ImmutableArray<T> left, ImmutableArray<T> right)
        where T : unmanaged => SameBits(left.AsSpan(), right.AsSpan());

    public static int HashBits<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var hash = new HashCode();
        hash.AddBytes(MemoryMarshal.AsBytes(values));
        return hash.ToHashCode();
    }
}
