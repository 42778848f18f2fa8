using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Compressed data of a stated length, unpacked as they are read. It seeks only ahead, by reading.</summary>
internal sealed class UnpackedStream(Stream unpacked, long length) : ReadOnlyStream
{
    private readonly byte[] skipped = new byte[Math.Clamp(length, 1, 1 << 16)];
    private long consumed;
    private uint checksum;

    /// <summary>The CRC-32 of the data, where the decompressor does not test it.</summary>
    public uint? Checksum { get; init; }

    /// <summary>The archive that holds the data, to be disposed with them.</summary>
    public IDisposable? Container { get; init; }

    public override long Length => length;

    public override int Read(Span<byte> buffer)
    {
        SkipTo(Position);
        var count = Consume(buffer[..(int)Math.Min(buffer.Length, length - consumed)]);
        Position = consumed;
        return count;
    }

    /// <summary>Reads to the end, which is what makes a decompressor test its checksum. Gives the fault, or null.</summary>
    public Error? Verify()
    {
        SkipTo(length);
        if (unpacked.ReadByte() >= 0)
            return Error.New($"its data unpack to more than the {length} bytes that its header describes.");
        return Checksum is null || Checksum == checksum ? null : Error.New("the file is damaged: a checksum is wrong.");
    }

    protected override void Dispose(bool disposing)
    {
        unpacked.Dispose();
        Container?.Dispose();
        base.Dispose(disposing);
    }

    private void SkipTo(long position)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(position, consumed);
        while (consumed < position)
            if (Consume(skipped.AsSpan(0, (int)Math.Min(skipped.Length, position - consumed))) == 0)
                throw new EndOfStreamException();
    }

    private int Consume(Span<byte> buffer)
    {
        var count = unpacked.Read(buffer);
        if (Checksum is not null)
            checksum = Crc32.Of(buffer[..count], checksum);
        consumed += count;
        return count;
    }
}
