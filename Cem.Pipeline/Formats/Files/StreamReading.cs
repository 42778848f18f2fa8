using System.Text;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>What the readers of headers share. A stream that ends too soon throws, and <see cref="Guard"/> words the fault.</summary>
internal static class StreamReading
{
    private const int LongestLine = 1 << 16;

    public static byte[] Take(this Stream stream, long count)
    {
        if (count < 0 || count > Math.Min(stream.Length - stream.Position, Limits.Bytes))
            throw new EndOfStreamException();
        var bytes = GC.AllocateUninitializedArray<byte>((int)count);
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>An unsigned number of up to eight bytes.</summary>
    public static long Number(this Stream stream, int size, bool bigEndian)
    {
        Span<byte> bytes = stackalloc byte[size];
        stream.ReadExactly(bytes);
        return (long)Math.Min(ElementType.Bits(bytes, bigEndian), long.MaxValue);
    }

    public static Stream At(this Stream stream, long position)
    {
        stream.Position = position >= 0 && position <= stream.Length ? position : throw new EndOfStreamException();
        return stream;
    }

    /// <summary>The next line of a header, trimmed; null at the end of the stream.</summary>
    public static string? Line(this Stream stream)
    {
        List<byte> bytes = [];
        var next = stream.ReadByte();
        if (next < 0)
            return null;
        for (; next is not (< 0 or '\n') && bytes.Count < LongestLine; next = stream.ReadByte())
            bytes.Add((byte)next);
        return Encoding.UTF8.GetString([.. bytes]).TrimStart('\uFEFF').Trim();
    }

    /// <summary>Turns what streams, decompressors and the allocator throw into faults.</summary>
    public static Fin<T> Guard<T>(Func<Fin<T>> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (Explain(exception) is { } fault)
        {
            return fault;
        }
    }

    /// <summary>The fault that an exception stands for; null if it is a bug.</summary>
    public static Error? Explain(Exception exception) =>
        exception switch
        {
            EndOfStreamException => Error.New("the file is truncated or damaged: it ends before its data do."),
            _ when exception is InvalidDataException || Compression.IsDamage(exception) => Error.New(
                "its compressed or encoded data are damaged."
            ),
            IOException or UnauthorizedAccessException => Error.New($"cannot be read: {exception.Message}"),
            OutOfMemoryException => Limits.OutOfMemory,
            _ => null,
        };
}
