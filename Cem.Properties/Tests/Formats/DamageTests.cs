using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;
using FsCheck;
using LanguageExt;

namespace Cem.Properties.Tests.Formats;

public class DamageTests
{
    private static readonly string[] Binary =
    [
        .. Samples
            .Names("plane")
            .Concat(Samples.Names("volume"))
            .Where(name => Path.GetExtension(name) is not (".txt" or ".dat" or ".asc" or ".gslib")),
    ];

    // A stack may end in padding that nothing refers to. Text that is cut within its last number is just another text.
    [SeededProperty(1500)]
    public void ATruncatedFileIsRefusedOrStillRight(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var name = random.Pick(Array.FindAll(Binary, name => !name.Contains("text")));
        var (bytes, layers) = (Samples.Bytes(name), name[0] == 'v' ? 3 : 1);
        var options = new FieldFileOptions { Shape = name == "plane/keyword.grdecl" ? [11, 7] : [] };
        var outcome = FieldFile.Read(bytes[..^random.Next(1, random.Pick(30, bytes.Length))], name, options);
        if (outcome.IsSucc)
            Assert.Equal(Samples.Medium(layers), outcome.Value().Values.ToArray());
    }

    [SeededProperty(6000)]
    public void ADamagedFileGivesAFieldOrAFault(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var name = random.Pick(Binary);
        var bytes = random.Damage(Samples.Bytes(name));
        IsSound(FieldFile.Read(name.EndsWith(".png", StringComparison.Ordinal) ? Resealed(bytes) : bytes, name), name);
    }

    [SeededProperty(10000)]
    public void DamagedTextGivesAFieldOrAFault(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var text = random.Pick(
            "",
            "k,a,b\n1.5,2,3\n4,5,6e2\n",
            "1,5;2;3\n4;5;6\n",
            ",0,1,2\n0,1,2,3\n1,4,5,6",
            "2 3\n1\n2\n3\n4\n5\n6",
            "DIMENS\n3 2 1 /\nK\n3*1 .5 2*1e4 /\nCOPY\nK L /\n/",
            "DIMENS\n3 2 1 /\nDX\n6*1 /\nBOX\n1 3 1 2 1 1 /\nEQUALS\nK 2 /\nACTNUM 0 1 1 1 1 1 1 /\n/\nINCLUDE\n'a' /",
            "SPECGRID\n1 1 1 /\nCOORD\n24*1 /\nZCORN\n4*0 4*1 /\nK\n1 /",
            "ncols 3\nnrows 2\ncellsize 1\nNODATA_value 2\n1 2 3\n4 5 6",
            "DSAA\n3 2\n0 1\n0 1\n1 6\n1 2 3\n4 5 6",
            "a (3x2x1)\n1 3 2 1\nk\n1\n2\n3\n4\n5\n6",
            "a\n3\nx\ny\nk\n0 0 1\n1 0 2\n0 1 3\n1 1 4",
            "x,y,k\n0,0,1\n1,0,2\n0,1,3\n1,1,4",
            "# name: k\n1 2\n3 4\n# name: l\n1 2"
        );
        var options = new FieldFileOptions
        {
            Shape = random.Next(2) == 0 ? [] : [random.Pick(1, 3), 2],
            Column = random.Pick(null, null, null, "2", "k"),
            Missing = random.Pick<double?>(null, 1),
            DecimalMark = random.Pick<char?>(null, null, ',', '.'),
        };
        string[] pieces =
        [
            "",
            "\n",
            " ",
            "\t",
            .. ", ; \" \"\" ' | . # / * -- - e D k K 0 1 nan 99999999999 \u00A0 \f".Split(' '),
        ];
        IsSound(Samples.Text(random.Splice(text, pieces), options), "medium.txt");
    }

    [Fact]
    public void AHeaderThatClaimsTooMuchCostsNoMemory()
    {
        var npy = Encoding.Latin1.GetBytes(
            Encoding.Latin1.GetString(Samples.Bytes("plane/f8.npy")).Replace("(7, 11), }     ", "(9000, 9000), }")
        );
        var png = Samples.Bytes("plane/l.png");
        (png[18], png[22]) = (30, 30);
        var mat = Samples.Bytes("plane/big-endian.mat");
        (mat[162], mat[166]) = (30, 30);
        var tiff = Samples.Bytes("plane/tiled-planar.tif");
        (tiff[811], tiff[823]) = (15, 15);
        var gzip = Samples.Bytes("plane/commas.csv.gz");
        gzip[^1] = 30;
        byte[] grdecl = [.. "DIMENS\n2 2 1 /\nPERMX\n90000000*1 /"u8];
        var bmp = Samples.Bytes("plane/l.bmp");
        (bmp[19], bmp[23]) = (30, 30);
        static byte[] Enlarged(string name, string stated, string claimed) =>
            Encoding.Latin1.GetBytes(
                Encoding.Latin1.GetString(Samples.Bytes($"volume/{name}")).Replace(stated, claimed)
            );
        byte[][] scans =
        [
            Enlarged("spaced-plain.mha", "11 7 3", "400 400 400"),
            Enlarged("spaced-packed.mha", "11 7 3", "400 400 400"),
            Enlarged("spaced-gzip.nrrd", "11 7 3", "400 400 400"),
            Enlarged("text.nrrd", "11 7 3", "400 400 400"),
            Enlarged("spaced-cells-binary.vtk", "DATA 231", "DATA 64000000"),
            Enlarged("spaced-appended.vti", "0 10 0 6 0 2", "0 400 0 400 0 400"),
            Enlarged("spaced-one-page.tif", "images=3\nslices=3", "images=999999\nx=3"),
        ];
        foreach (var bytes in scans.Concat([npy, Resealed(png), mat, tiff, gzip, grdecl, bmp]))
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Matches("truncated|damaged|90000000 values", FieldFile.Read(bytes, "file").Faults());
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20_000_000);
        }
    }

    [Fact]
    public void ADecompressionBombIsRefusedWithoutBeingKept()
    {
        var member = Gzip(new byte[1 << 24]);
        byte[] bomb = [.. Enumerable.Repeat(member, 100).SelectMany(bytes => bytes)];
        var before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("unpacks to more than", FieldFile.Read(bomb, "bomb.gz").Faults());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5_000_000);
    }

    [Fact]
    public void JoinedGzipFilesAreOne() =>
        FieldFile.Read([.. Gzip([.. "1 2\n"u8]), .. Gzip([.. "3 4\n"u8])], "joined.gz").Holds([2, 2], [1, 2, 3, 4]);

    private static void IsSound(Fin<FieldFileContent> outcome, string name)
    {
        if (outcome.Failed(out var content, out var error))
            Assert.StartsWith($"{name}: ", error.Message, StringComparison.Ordinal);
        else
            Assert.Equal(content.Shape.Aggregate((a, b) => a * b), content.Values.Count(double.IsFinite));
    }

    private static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Optimal))
            stream.Write(bytes);
        return packed.ToArray();
    }

    // With wrong checksums, the damage would never reach the decoder.
    private static byte[] Resealed(byte[] png)
    {
        for (var start = 8; start + 12 <= png.Length; )
        {
            var length = BinaryPrimitives.ReadUInt32BigEndian(png.AsSpan(start));
            if (length > png.Length - start - 12)
                break;
            BinaryPrimitives.WriteUInt32BigEndian(
                png.AsSpan(start + 8 + (int)length),
                Crc32.Of(png.AsSpan(start + 4, 4 + (int)length))
            );
            start += 12 + (int)length;
        }
        return png;
    }
}
