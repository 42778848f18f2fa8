using System.Buffers;
using System.Buffers.Text;
using System.IO.Compression;

namespace Cem.Pipeline.Formats;

/// <summary>A binary array of a .vti file from byte <paramref name="Start"/> on: its size, or the sizes of its packed blocks, then the data.</summary>
internal sealed record VtkBinary(InputFile File, long Start)
{
    private const int PieceBytes = 1 << 16;

    public bool IsBase64 { get; init; }

    public bool IsCompressed { get; init; }

    /// <summary>The type of those sizes.</summary>
    public required ElementType Count { get; init; }

    public Stream Open(long size) => new UnpackedStream(new JoinedStream(Pieces(size).GetEnumerator()), size);

    private IEnumerable<byte[]> Pieces(long size)
    {
        using var stored = File.Open().At(Start);
        using var stream = IsBase64 ? new JoinedStream(Decoded(stored).GetEnumerator()) : stored;
        long Next() => stream.Number(Count.Size, Count.BigEndian);
        byte[] Take(long count)
        {
            var bytes = new byte[
                count <= Math.Min(File.Length, Limits.Bytes) ? count : throw new EndOfStreamException()
            ];
            stream.ReadExactly(bytes);
            return bytes;
        }
        if (!IsCompressed)
        {
            if (Next() != size)
                throw new InvalidDataException();
            for (var left = size; left > 0; left -= PieceBytes)
                yield return Take(Math.Min(left, PieceBytes));
            yield break;
        }
        var blocks = Next();
        var blockBytes = Next();
        _ = Next();
        if (blockBytes < 1 || blocks != (size - 1) / blockBytes + 1)
            throw new InvalidDataException();
        foreach (var (index, packedBytes) in Count.Decode(Take(blocks * Count.Size)).Index())
        {
            var block = new ZLibStream(new MemoryStream(Take((long)packedBytes)), CompressionMode.Decompress);
            yield return Compression
                .Take(block, Math.Min(blockBytes, size - index * blockBytes))
                .IfFail(_ => throw new InvalidDataException());
        }
    }

    // The sizes may be encoded apart from the data, so padding can come in the middle.
    private static IEnumerable<byte[]> Decoded(Stream stream)
    {
        var letters = new byte[PieceBytes];
        for (var next = 0; next is >= 0 and not '<'; )
        {
            var count = 0;
            while (
                count < letters.Length
                && (count % 4 != 0 || count == 0 || letters[count - 1] != '=')
                && (next = stream.ReadByte()) is >= 0 and not '<'
            )
                if (next > ' ')
                    letters[count++] = (byte)next;
            if (Base64.DecodeFromUtf8InPlace(letters.AsSpan(0, count), out var length) != OperationStatus.Done)
                throw new InvalidDataException();
            yield return letters[..length];
        }
    }

    /// <summary>Pieces of bytes, one after another. It is only read in order.</summary>
    private sealed class JoinedStream(IEnumerator<byte[]> pieces) : ReadOnlyStream
    {
        private ReadOnlyMemory<byte> rest;

        public override bool CanSeek => false;

        public override long Length => throw new NotSupportedException();

        public override int Read(Span<byte> buffer)
        {
            while (rest.IsEmpty && pieces.MoveNext())
                rest = pieces.Current;
            var count = Math.Min(buffer.Length, rest.Length);
            rest.Span[..count].CopyTo(buffer);
            rest = rest[count..];
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            pieces.Dispose();
            base.Dispose(disposing);
        }
    }
}
