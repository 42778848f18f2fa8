using System.Buffers.Binary;
using System.IO.Compression;

namespace Cem.Pipeline.Formats.Report;

/// <summary>Writes PNG pictures of one palette index per pixel.</summary>
internal static class Png
{
    /// <param name="width">The pixels in a row.</param>
    /// <param name="shades">The palette indices, bottom row first.</param>
    /// <param name="palette">Red, green and blue of each index.</param>
    public static byte[] Encode(int width, byte[] shades, byte[] palette)
    {
        var height = shades.Length / width;
        // Each row starts with a zero, which says that it is not filtered.
        var rows = new byte[(width + 1) * height];
        for (var row = 0; row < height; row++)
            Array.Copy(shades, (height - 1 - row) * width, rows, row * (width + 1) + 1, width);
        using var packed = new MemoryStream();
        using (var deflate = new ZLibStream(packed, CompressionLevel.Optimal))
            deflate.Write(rows);

        byte[] header = [0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(header, width);
        BinaryPrimitives.WriteInt32BigEndian(header.AsSpan(4), height);
        using var file = new MemoryStream();
        file.WriteByte(0x89);
        file.Write("PNG\r\n\u001a\n"u8);
        Chunk(file, "IHDR"u8, header);
        Chunk(file, "PLTE"u8, palette);
        Chunk(file, "IDAT"u8, packed.ToArray());
        Chunk(file, "IEND"u8, []);
        return file.ToArray();
    }

    private static void Chunk(MemoryStream file, ReadOnlySpan<byte> type, byte[] data)
    {
        var chunk = new byte[data.Length + 12];
        BinaryPrimitives.WriteInt32BigEndian(chunk, data.Length);
        type.CopyTo(chunk.AsSpan(4));
        data.CopyTo(chunk, 8);
        BinaryPrimitives.WriteUInt32BigEndian(chunk.AsSpan(chunk.Length - 4), Crc32.Of(chunk.AsSpan(4..^4)));
        file.Write(chunk);
    }
}
