using System.Buffers.Binary;
using System.IO.Compression;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Unpacks deflated data, never beyond the size that its container states.</summary>
internal static class Compression
{
    /// <summary>The most by which deflate can shrink data, so a header that claims more is wrong.</summary>
    public const int GreatestRatio = 1032;

    public static Fin<byte[]> Gunzip(byte[] bytes)
    {
        if (bytes.Length < 18)
            return Limits.Truncated("a gzip stream", 18, bytes.Length);
        // The stream does not notice a missing end, but its last eight bytes give the checksum and size of its last member.
        var stated = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(bytes.Length - 4));
        var cutShort = Error.New("the gzip stream is truncated or damaged.");
        if (stated > (long)GreatestRatio * bytes.Length)
            return cutShort;
        if (stated > Limits.Bytes)
            return TooLarge();
        Stream Open() => new GZipStream(new MemoryStream(bytes), CompressionMode.Decompress);
        var checksum = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(bytes.Length - 8));
        return Measure(Open())
            .Bind(size => size < stated ? cutShort : Take(Open(), size))
            .Bind<byte[]>(all =>
                all.Length == stated || Crc32.Of(all.AsSpan(^(int)stated)) == checksum ? all : cutShort
            );
    }

    /// <summary>Exactly the first <paramref name="size"/> bytes of the stream, which is then closed.</summary>
    public static Fin<byte[]> Take(Stream stream, long size) =>
        size > Limits.Bytes ? TooLarge() : Guard<byte[]>(stream, () =>
            {
                var bytes = GC.AllocateUninitializedArray<byte>((int)size);
                var read = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
                // Reading past the end is what makes the stream test its checksum.
                _ = stream.ReadByte();
                return read == size ? bytes : Limits.Truncated("the unpacked data", size, read);
            });

    /// <summary>The unpacked size, found without keeping anything; the stream is then closed.</summary>
    private static Fin<long> Measure(Stream stream) => Guard<long>(stream, () =>
        {
            var (buffer, size) = (new byte[1 << 16], 0L);
            for (int read; size <= Limits.Bytes && (read = stream.Read(buffer)) > 0; )
                size += read;
            return size <= Limits.Bytes ? size : TooLarge();
        });

    public static Error TooLarge() => Error.New($"it unpacks to more than the limit of {Limits.Bytes >> 20} MiB.");

    private static Fin<T> Guard<T>(Stream stream, Func<Fin<T>> read)
    {
        using (stream)
        {
            try
            {
                return read();
            }
            catch (Exception exception) when (exception is InvalidDataException or IOException)
            {
                return Error.New("its compressed data are damaged.");
            }
        }
    }
}
