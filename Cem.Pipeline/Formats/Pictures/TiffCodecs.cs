using System.IO.Compression;
using System.Runtime.CompilerServices;
using BitMiracle.LibTiff.Classic;
using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>Undoes the compression and the predictor of one strip or tile.</summary>
internal static class TiffCodecs
{
    private const int Plain = 1;
    private const int Lzw = 5;
    private const int Jpeg = 7;
    private const int Deflate = 8;
    private const int OldDeflate = 32946;
    private const int PackBits = 32773;

    public static bool MayPredict(int compression) => compression is Lzw or Deflate or OldDeflate;

    /// <summary>The name of a compression that is not read, or null. Those from 2 to 4 and 32771 are for faxes.</summary>
    public static string? Unread(int compression) =>
        compression switch
        {
            Plain or 2 or 3 or 4 or 32771 or Lzw or Jpeg or Deflate or OldDeflate or PackBits => null,
            6 => "old-style JPEG",
            33003 or 33005 or 34712 => "JPEG 2000",
            34887 => "LERC",
            34925 => "LZMA",
            34926 or 50000 => "ZSTD",
            34927 or 50001 => "WebP",
            50002 or 52546 => "JPEG XL",
            _ => $"method {compression}",
        };

    public static Fin<byte[]> Unpack(byte[] packed, TiffPage page, int rows)
    {
        if (page.Tags.Whole(TiffField.FillOrder, 1) == 2 && page.Compression != Jpeg)
            Tiff.ReverseBits(packed, packed.Length);
        var unpacked = page.Compression switch
        {
            Plain => packed,
            Deflate or OldDeflate => Compression.Take(
                new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress),
                rows * page.BlockRowBytes
            ),
            _ => Library.Unpack(packed, page, rows),
        };
        return page.Predictor == 1 ? unpacked : unpacked.Map(bytes => Accumulate(bytes, page));
    }

    private static byte[] Accumulate(byte[] bytes, TiffPage page)
    {
        var element = page.Element;
        var channels = page.Channels / page.Planes;
        var rowBytes = (int)page.BlockRowBytes;
        var areBytesApart = page.Predictor == 3;
        for (var start = 0; start < bytes.Length; start += rowBytes)
        {
            var row = bytes.AsSpan(start, rowBytes);
            AddNeighbours(row, areBytesApart ? 1 : element.Size, channels, element.BigEndian);
            if (areBytesApart)
                Interleave(row, element);
        }
        return bytes;
    }

    // Each sample is the difference from that of the pixel on its left, as an integer even if it is a float.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddNeighbours(Span<byte> row, int size, int channels, bool bigEndian)
    {
        for (var start = size * channels; start < row.Length; start += size)
        for (int digit = 0, sum = 0; digit < size; digit++)
        {
            var place = start + (bigEndian ? size - 1 - digit : digit);
            sum = (sum >> 8) + row[place] + row[place - size * channels];
            row[place] = (byte)sum;
        }
    }

    // The predictor for floats stores the highest bytes of a whole row first.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Interleave(Span<byte> row, ElementType element)
    {
        var apart = row.ToArray();
        var count = row.Length / element.Size;
        for (var digit = 0; digit < element.Size; digit++)
        for (var i = 0; i < count; i++)
            row[i * element.Size + (element.BigEndian ? digit : element.Size - 1 - digit)] = apart[digit * count + i];
    }

    /// <summary>LibTiff unpacks only what lies in a file, so it gets one that holds just this block.</summary>
    private static class Library
    {
        private const int HeaderBytes = 8;

        // The handler is global, and the library's own writes to the console.
        static Library() => Tiff.SetErrorHandler(new Silence());

        private sealed class Silence : TiffErrorHandler
        {
            public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) { }

            public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
        }

        public static Fin<byte[]> Unpack(byte[] packed, TiffPage page, int rows)
        {
            var bytes = new byte[rows * page.BlockRowBytes];
            try
            {
                using var tiff = Tiff.ClientOpen("", "rc", Wrap(packed, page, rows), new TiffStream());
                return tiff?.ReadEncodedStrip(0, bytes, 0, bytes.Length) == bytes.Length ? bytes : TiffPage.Damaged;
            }
            // The library meets some damage with exceptions, of every type.
            catch (Exception exception) when (exception is not OutOfMemoryException)
            {
                return TiffPage.Damaged;
            }
        }

        private static MemoryStream Wrap(byte[] packed, TiffPage page, int rows)
        {
            var tables = page.Tags.Bytes(TiffField.JpegTables);
            // These two work on bytes, whatever the samples are.
            var isBytewise = page.Compression is Lzw or PackBits;
            var channels = isBytewise ? 1 : page.Channels / page.Planes;
            SortedDictionary<TiffField, int> numbers = new()
            {
                [TiffField.Width] = isBytewise ? (int)page.BlockRowBytes : page.BlockWidth,
                [TiffField.Height] = rows,
                [TiffField.Bits] = isBytewise ? 8 : page.Bits,
                [TiffField.Compression] = page.Compression,
                [TiffField.Photometric] = channels == 1 ? 1 : page.Photometric,
                [TiffField.StripOffsets] = HeaderBytes,
                [TiffField.Channels] = channels,
                [TiffField.RowsPerStrip] = rows,
                [TiffField.Planar] = 1,
                [TiffField.StripSizes] = packed.Length,
            };
            if (page.Tags.Whole(TiffField.FaxOptions, 0) is > 0 and var faxOptions)
                numbers[TiffField.FaxOptions] = faxOptions;
            if (tables.Length > 0)
                numbers[TiffField.JpegTables] = HeaderBytes + packed.Length;
            var file = new BinaryWriter(new MemoryStream());
            file.Write("II*\0"u8);
            file.Write(HeaderBytes + packed.Length + tables.Length);
            file.Write(packed);
            file.Write(tables);
            file.Write((ushort)numbers.Count);
            foreach (var (tag, number) in numbers)
            {
                file.Write((ushort)tag);
                file.Write(
                    (ushort)(
                        tag switch
                        {
                            TiffField.JpegTables => TiffType.UNDEFINED,
                            TiffField.Bits
                            or TiffField.Compression
                            or TiffField.Photometric
                            or TiffField.Channels
                            or TiffField.Planar => TiffType.SHORT,
                            _ => TiffType.LONG,
                        }
                    )
                );
                file.Write(tag == TiffField.JpegTables ? tables.Length : 1);
                file.Write(number);
            }
            file.Write(0);
            return (MemoryStream)file.BaseStream.At(0);
        }
    }
}
