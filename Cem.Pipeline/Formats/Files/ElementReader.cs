using System.Numerics;
using System.Runtime.CompilerServices;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Reads runs of a file's elements in the order in which they are stored. It may skip ahead, but never goes back.</summary>
internal abstract class ElementReader : IDisposable
{
    /// <summary>What the elements read so far have shown.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <summary>Fills <paramref name="values"/> from element <paramref name="start"/> on. Gives the fault, or null.</summary>
    public abstract Error? Read(long start, Span<double> values);

    /// <summary>Makes the checks that need the end of the data, such as a checksum. Gives the fault, or null.</summary>
    public virtual Error? Finish() => null;

    public void Dispose() => Release();

    /// <summary>Closes what it reads from.</summary>
    protected virtual void Release() { }
}

internal sealed class MemoryElements<T>(T[] elements) : ElementReader
    where T : struct, INumberBase<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Error? Read(long start, Span<double> values)
    {
        for (var i = 0; i < values.Length; i++)
            values[i] = double.CreateTruncating(elements[start + i]);
        return null;
    }
}

/// <summary>Binary numbers, one after another from byte <paramref name="origin"/> of a stream.</summary>
internal sealed class BinaryElements(Stream stream, long origin, ElementType element) : ElementReader
{
    private byte[] buffer = [];

    public override Error? Read(long start, Span<double> values)
    {
        var size = values.Length * element.Size;
        if (buffer.Length < size)
            buffer = new byte[size];
        stream.At(origin + start * element.Size).ReadExactly(buffer, 0, size);
        element.Decode(buffer, values);
        return null;
    }

    public override Error? Finish() => (stream as UnpackedStream)?.Verify();

    protected override void Release() => stream.Dispose();
}

/// <summary>Parts of equal length, such as pages or slices, of which one is open at a time and only those needed.</summary>
internal sealed class JoinedElements(long partLength, Func<int, Fin<ElementReader>> openPart) : ElementReader
{
    private readonly List<string> warnings = [];
    private ElementReader? part;
    private long partIndex = -1;

    public override IEnumerable<string> Warnings => warnings.Distinct();

    public override Error? Read(long start, Span<double> values)
    {
        while (!values.IsEmpty)
        {
            var (index, within) = Math.DivRem(start, partLength);
            var count = (int)Math.Min(values.Length, partLength - within);
            if ((MoveTo(index) ?? part!.Read(within, values[..count])) is { } fault)
                return fault;
            values = values[count..];
            start += count;
        }
        return null;
    }

    public override Error? Finish()
    {
        using var finished = part;
        part = null;
        var fault = finished?.Finish();
        warnings.AddRange(finished?.Warnings ?? []);
        return fault;
    }

    protected override void Release() => part?.Dispose();

    private Error? MoveTo(long index)
    {
        if (index == partIndex)
            return null;
        if (Finish() is { } fault)
            return fault;
        partIndex = index;
        return openPart((int)index).Failed(out part, out var error) ? error : null;
    }
}
