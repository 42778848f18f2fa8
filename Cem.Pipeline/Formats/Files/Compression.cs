using System.IO.Compression;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Unpacks deflated data, never beyond the size that its container states.</summary>
internal static class Compression
{
    /// <summary>The most by which deflate can shrink data, so a header that claims more is wrong.</summary>
    public const int GreatestRatio = 1032;

    private const int ShortestGzip = 18;

    private static Error CutShort => Error.New("the gzip stream is truncated or damaged.");

    public static bool IsGzip(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, ..];

    /// <summary>Whether zlib gave up, which it reports with an exception of a type that is not public.</summary>
    public static bool IsDamage(Exception exception) => exception.GetType().Name == "ZLibException";

    /// <summary>The content of a gzip or zlib stream, whichever starts at the stream's position.</summary>
    public static Stream Inflate(Stream packed)
    {
        var start = packed.Position;
        var isGzip = IsGzip(packed.Take(2));
        return isGzip
            ? new GZipStream(packed.At(start), CompressionMode.Decompress)
            : new ZLibStream(packed.At(start), CompressionMode.Decompress);
    }

    /// <summary>The content of a gzip file. Raw data and .npy are read in order, so they are streamed and have no limit.</summary>
    public static Fin<InputFile> Gunzip(InputFile file, bool isRaw)
    {
        if (file.Length < ShortestGzip)
            return Limits.Truncated("a gzip stream", ShortestGzip, file.Length);
        // The stream does not notice a missing end, but the last eight bytes give the checksum and size of its last member.
        using var packed = file.Open();
        var checksum = packed.At(file.Length - 8).Number(4, bigEndian: false);
        var stated = packed.Number(4, bigEndian: false);
        if (stated > GreatestRatio * file.Length)
            return CutShort;
        Stream Open() => Inflate(file.Open());
        var isStreamed = isRaw || StartsWith(Open(), Npy.Magic);
        var limit = isStreamed ? long.MaxValue : Limits.Bytes;
        var size = Measure(Open(), limit);
        if (size > limit)
            return TooLarge();
        var unpacked = file with { Length = size, Open = () => new UnpackedStream(Open(), size) };
        if ((uint)size != stated && (size < stated || ChecksumOfLast(unpacked, stated) != checksum))
            return CutShort;
        return isStreamed ? unpacked : unpacked.Holding(unpacked.Head((int)size));
    }

    /// <summary>Exactly the first <paramref name="size"/> bytes of the stream, which is then closed.</summary>
    public static Fin<byte[]> Take(Stream stream, long size)
    {
        using var owned = stream;
        if (size > Limits.Bytes)
            return TooLarge();
        var bytes = GC.AllocateUninitializedArray<byte>((int)size);
        var read = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        // Reading past the end is what makes the stream test its checksum.
        _ = stream.ReadByte();
        return read == size ? bytes : Limits.Truncated("the unpacked data", size, read);
    }

    public static Error TooLarge() => Error.New($"it unpacks to more than the limit of {Limits.Bytes >> 20} MiB.");

    private static bool StartsWith(Stream stream, ReadOnlySpan<byte> magic)
    {
        using var owned = stream;
        var head = new byte[magic.Length];
        return stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) > 0 && magic.SequenceEqual(head);
    }

    /// <summary>The unpacked size, or one just past the limit, found without keeping anything.</summary>
    private static long Measure(Stream stream, long limit)
    {
        using var owned = stream;
        var buffer = new byte[1 << 16];
        var size = 0L;
        for (int read; size <= limit && (read = stream.Read(buffer)) > 0; )
            size += read;
        return size;
    }

    private static uint ChecksumOfLast(InputFile file, long count)
    {
        using var stream = file.Open().At(file.Length - count);
        var buffer = new byte[1 << 16];
        var checksum = 0u;
        for (int read; (read = stream.Read(buffer)) > 0; )
            checksum = Crc32.Of(buffer.AsSpan(0, read), checksum);
        return checksum;
    }
}
