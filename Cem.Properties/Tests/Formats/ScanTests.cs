using System.Text;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Cli;
using Cem.Properties.Tests.Support;
using FsCheck;

namespace Cem.Properties.Tests.Formats;

public class ScanTests
{
    private static readonly string[] InSeveralFiles =
    [
        "file = 'plain.mhd'",
        "file = 'packed.mhd'",
        "file = 'listed.mhd'",
        "file = 'numbered.nhdr'",
        "file = 'skipping.nhdr'",
        "file = 'headed.raw', shape = [11, 7, 3], dtype = '>i2', skip = 7",
        "file = 'bytes.raw.gz', shape = [11, 7, 3], dtype = 'uint8'",
        "file = 'raw', shape = [11, 7, 3], dtype = 'uint8'",
        "file = 'npy'",
        "file = 'tif'",
        "file = 'bmp/'",
        "file = 'png/s*.png'",
    ];

    private static readonly string Several = Path.Combine(Samples.Folder, "several");

    public static TheoryData<string> Tables => [.. InSeveralFiles];

    public static TheoryData<string> Spaced => [.. Samples.Names("volume").Where(name => name.Contains("spaced"))];

    [Theory]
    [MemberData(nameof(Tables))]
    public void DataInSeveralFilesGiveTheSameVolume(string keys)
    {
        var file = Samples.Problem($"kappa = {{ {keys} }}", Several).Value();
        Assert.Equal([11, 7, 3], file.Problem.Grid.Cells.ToArray());
        Assert.Equal(Samples.Medium(3), file.Kappa());
        Assert.Empty(file.Warnings);
    }

    [SeededProperty(400)]
    public void EveryReaderCropsAlike(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var keys = random.Pick([
            .. InSeveralFiles,
            .. Samples.Names("volume").Where(name => name != "volume/layers.txt").Select(name => $"file = '../{name}'"),
        ]);
        int[] Range(int length) => random.Next(length) is var start ? [start, random.Next(start, length) + 1] : [];
        int[][] crop = [Range(11), Range(7), Range(3)];
        IEnumerable<int> Along(int axis) => Enumerable.Range(crop[axis][0], crop[axis][1] - crop[axis][0]);
        var ranges = string.Join(", ", crop.Select(range => $"[{range[0]}, {range[1]}]"));
        Assert.Equal(
            from z in Along(2)
            from y in Along(1)
            from x in Along(0)
            select Samples.Value(x, y, z),
            Samples.Problem($"kappa = {{ {keys}, crop = [{ranges}] }}", Several).Value().Kappa()
        );
    }

    [Theory]
    [MemberData(nameof(Spaced))]
    public void TheFileGivesTheSizeOfWhatIsKept(string name)
    {
        var file = Samples
            .Problem($"size = 'file'\nkappa = {{ file = '{name}', crop = [[1, 11], [0, 7], [0, 3]] }}", Samples.Folder)
            .Value();
        Assert.Equal([20, 21, 15], file.Problem.Grid.Size.Select(length => Math.Round(length, 5)));
        Assert.Empty(file.Warnings);
    }

    [Fact]
    public void AFileWithNoSpacingGivesNoSize() =>
        Assert.Contains("states its spacing", Samples.Problem("size = 'file'\nkappa.file = 'npy'", Several).Faults());

    [Theory]
    [InlineData("imagej")]
    [InlineData("ome")]
    [InlineData("shaped")]
    public void AHyperstackNeedsItsFrameAndChannel(string kind)
    {
        var name = $"special/hyper-{kind}.tif";
        Assert.Contains("choose one with channel = 1 to 2", Samples.Read(name, new() { Frame = 2 }).Faults());
        Assert.Contains("choose one with frame = 1 to 2", Samples.Read(name, new() { Channel = 1 }).Faults());
        Samples.Read(name, new() { Frame = 2, Channel = 1 }).Holds([11, 7, 3], Samples.Medium(3));
    }

    [Fact]
    public void LayersThatWereSavedAsColoursCanBeHad()
    {
        const string Name = "special/layers-as-colours.tif";
        Assert.Contains(Samples.Read(Name).Value().Warnings, warning => warning.Contains("axes = \"z-yx\""));
        Samples.Read(Name, new() { Axes = "z-yx" }).Holds([11, 7, 3], Samples.Medium(3));
        Samples.Read(Name, new() { Channel = 1 }).Holds([11, 7], Samples.Plane);
    }

    [Theory]
    [InlineData("holed.tif")]
    [InlineData("holed.asc")]
    [InlineData("holed-classic.nc")]
    [InlineData("holed-4.nc")]
    [InlineData("unwritten-classic.nc")]
    [InlineData("unwritten-4.nc")]
    public void MarkedCellsAreVoidUnlessMissingSaysOtherwise(string name)
    {
        Samples.Read($"special/{name}").Holds([11, 7], Samples.Plane.Select(value => value > 100 ? 0 : value));
        Samples
            .Read($"special/{name}", new() { Missing = 7, Map = "2*v" })
            .Holds([11, 7], Samples.Plane.Select(value => value > 100 ? 7 : 2 * value));
    }

    [Fact]
    public void AMarkedCellNeverTouchesAndIsNoBoundaryValue()
    {
        const string Problem = "cells = [11, 7, 2]\nkappa = 1\nboundary.zmin.";
        var file = Samples
            .Problem(Problem + "contact = { file = 'special/holed.asc', map = 'v + x' }", Samples.Folder)
            .Value();
        var gap = file.Problem.Boundary[0].Value.AtCells(file.Problem.Grid).Take(77);
        Assert.Equal(
            Samples.Plane.Select(
                (value, cell) => value > 100 ? double.PositiveInfinity : Math.Round(value + (cell % 11 + 0.5) / 11, 9)
            ),
            gap.Select(value => Math.Round(value, 9))
        );
        Assert.Contains(
            "missing",
            Samples.Problem(Problem + "dirichlet.file = 'special/holed.asc'", Samples.Folder).Faults()
        );
    }

    [Fact]
    public void JpegStripsAndColourKeysAreRead()
    {
        Samples.Read("special/jpeg.tif").Holds([11, 7], Enumerable.Repeat(80.0, 77));
        Samples.Read("special/key.png").Holds([11, 7], Samples.Plane.Select(value => value == 1 ? 255 : value));
        Samples.Read("special/mask.bmp").Holds([11, 7], Samples.Plane.Select(value => value > 60 ? 255.0 : 0));
    }

    [Theory]
    [InlineData("zstd.tif", "ZSTD")]
    [InlineData("lzma.tif", "LZMA")]
    [InlineData("cmyk.tif", "CMYK")]
    [InlineData("lzf.h5", "LZF")]
    [InlineData("lz4.vti", "LZ4")]
    [InlineData("v4.mat", "MAT v4")]
    [InlineData("long.npy", "long doubles")]
    public void AFeatureThatIsNotReadIsNamedAndNotCalledDamage(string name, string feature)
    {
        var fault = Samples.Read($"special/{name}").Faults();
        Assert.Matches($"{feature}.*; save ", fault);
        Assert.DoesNotContain("damaged", fault);
    }

    [Fact]
    public void RawBytesOfTheWrongLengthNameBothLengths()
    {
        var options = new FieldFileOptions { Shape = [11, 7, 3], Dtype = "uint16" };
        Assert.Contains("need 462 bytes, but the file has 469", Samples.Read("several/headed.raw", options).Faults());
        Assert.Contains("give shape and dtype", Samples.Read("several/headed.raw").Faults());
    }

    [Fact]
    public void OddSlicesAreNamed()
    {
        using var workspace = new Workspace();
        string Told() => Samples.Problem("kappa.file = 's'", workspace.Root).Told();
        foreach (var number in new[] { 1, 2, 4 })
            workspace.Write($"s/{number}.csv", "1,2\n3,4");
        workspace.Write("s/scan.log", "voltage");
        Assert.Matches("not taken as slices: scan.log.*\n.*jump from 2.csv to 4.csv", Told());
        workspace.Write("s/3.csv", "1,2,5\n3,4,6");
        Assert.Matches("error: .*3.csv is 3 x 2 .*, but 1.csv is 2 x 2", Told());
    }

    [Fact]
    public void TheResolvedOptionsReadEveryFixtureAlike()
    {
        foreach (var name in Samples.Names("plane").Concat(Samples.Names("volume")).Concat(Samples.Names("special")))
            if (!Samples.Read(name).Failed(out var first, out _))
                Samples.Read(name, first.Resolved).Holds([.. first.Shape], first.Values);
    }

    [Fact]
    public void AnEscapeInAPathIsALetter()
    {
        using var workspace = new Workspace();
        workspace.Write("\U00010AF1.csv", "1,2\n3,4");
        Assert.Equal([1, 2, 3, 4], Samples.Problem("kappa.file = \"\\U00010AF1.csv\"", workspace.Root).Value().Kappa());
    }

    [Fact]
    public void TurnedAxesArePointedOut()
    {
        const string Header =
            "NDims = 2\nDimSize = 2 2\nElementType = MET_UCHAR\nTransformMatrix = 0 1 1 0\nElementDataFile = LOCAL\n";
        var content = FieldFile.Read([.. Encoding.ASCII.GetBytes(Header), 1, 2, 3, 4], "turned.mha");
        content.Holds([2, 2], [1, 2, 3, 4]);
        Assert.Contains("turns or mirrors", Assert.Single(content.Value().Warnings));
    }

    [Fact]
    public void ASolutionFileGivesItsKappaAndBoxBack()
    {
        const string Problem =
            "size = [3, 2, 1]\ncells = [6, 4, 2]\nkappa = '1 + x + 10*y + 100*z'\nboundary.ymax.dirichlet = 1\nmethod.solver = 'fine'";
        using var workspace = new Workspace(Problem);
        workspace.Run().Exits(0);
        var again = Samples.Problem("size = 'file'\nkappa.file = 'out/solution.vtk'", workspace.Root).Value();
        var original = ProblemFile.Parse(Problem).Value();
        Assert.Equal(original.Problem.Grid, again.Problem.Grid);
        Assert.Equal(original.Kappa(), again.Kappa());
    }

    [Fact]
    public void ACropOfAHugeFileReadsAndHoldsOnlyItsOwnCells()
    {
        var stream = new Counting(1L << 36);
        var options = new FieldFileOptions
        {
            Shape = [4096, 4096, 4096],
            Dtype = "uint8",
            Crop = [(3, 5), (7, 9), (4000, 4001)],
        };
        FieldFile
            .Read("huge.raw", options, chosen =>
                FileFormats.Describe(new("huge.raw", stream.Length, () => stream.At(0)), chosen)
            )
            .Holds([2, 2, 1], [3, 4, 3, 4]);
        Assert.InRange(stream.Served, 4, 100);
    }

    [Fact]
    public void AVolumeIsHeldOnce()
    {
        var bytes = new byte[1 << 21];
        var before = GC.GetAllocatedBytesForCurrentThread();
        var content = FieldFile.Read(
            bytes,
            "scan.raw",
            new()
            {
                Shape = [128, 128, 128],
                Dtype = "uint8",
                Contrast = 9,
                Map = "2*v",
            }
        );
        Assert.Equal(18, content.Value().Values[^1]);
        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / (double)bytes.Length, 8, 9);
    }

    /// <summary>A file whose every byte is the lowest of its own position.</summary>
    private sealed class Counting(long length) : ReadOnlyStream
    {
        public long Served { get; private set; }

        public override long Length => length;

        public override int Read(Span<byte> buffer)
        {
            foreach (ref var next in buffer)
                next = (byte)Position++;
            Served += buffer.Length;
            return buffer.Length;
        }
    }
}
