using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Formats;

public class FormatTests
{
    public static TheoryData<string> Planes => [.. Samples.Names("plane")];

    public static TheoryData<string> Volumes => [.. Samples.Names("volume")];

    [Theory]
    [MemberData(nameof(Planes))]
    public void EveryFormatGivesTheSamePlane(string name)
    {
        var content = Samples.Read(
            name,
            new() { Shape = name is "plane/list.dat" or "plane/keyword.grdecl" ? [11, 7] : [] }
        );
        content.Holds([11, 7], Samples.Plane);
        Assert.Empty(content.Value().Warnings);
        Assert.EndsWith(
            "11 x 7 cells along x, y; values 1 to 118",
            content.Value().Description,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [MemberData(nameof(Volumes))]
    public void EveryFormatGivesTheSameVolume(string name) =>
        Samples
            .Read(name, new() { Shape = name == "volume/layers.txt" ? [11, 7, 3] : [] })
            .Holds([11, 7, 3], Samples.Medium(3));

    [Theory]
    [InlineData("special/two.npz")]
    [InlineData("special/two.mat")]
    [InlineData("special/two.h5")]
    public void TwoArraysNeedAName(string file)
    {
        Assert.Contains("kx (7 x 11), ky (7 x 11). Choose one, as with name =", Samples.Read(file).Faults());
        Assert.Contains("did you mean \"kx\"", Samples.Read(file, new() { Name = "kxx" }).Faults());
        Samples.Read(file, new() { Name = "KY" }).Holds([11, 7], Samples.Plane);
    }

    [Theory]
    [InlineData("plane/structure.mat", "rock.perm")]
    [InlineData("plane/plain.h5", "/rock/kappa")]
    public void ANameMayBeAPath(string file, string name) =>
        Samples.Read(file, new() { Name = name }).Holds([11, 7], Samples.Plane);

    [Theory]
    [InlineData("special/unusable.mat", "s", "sparse")]
    [InlineData("special/unusable.mat", "c", "complex")]
    [InlineData("special/unusable.mat", "t", "not an array of numbers")]
    [InlineData("special/growing.h5", null, "maxshape")]
    [InlineData("special/complex.npy", null, "not plain real numbers")]
    [InlineData("plane/f8.npy", "k", "name does not apply")]
    public void WhatIsNoRealArrayIsRefused(string file, string? name, string reason) =>
        Assert.Contains(reason, Samples.Read(file, new() { Name = name }).Faults());

    [Theory]
    [InlineData("npy")]
    [InlineData("mat")]
    [InlineData("h5")]
    [InlineData("png")]
    [InlineData("tif")]
    public void BooleansAreZeroAndOne(string format) =>
        Samples.Read($"special/mask.{format}").Holds([11, 7], Samples.Plane.Select(value => value > 60 ? 1.0 : 0));

    [Theory]
    [InlineData("png")]
    [InlineData("tif")]
    public void PicturesKeepAllSixteenBits(string format) =>
        Samples.Read($"special/deep.{format}").Holds([11, 7], Samples.Plane.Select(value => 500 * value));

    [Fact]
    public void PaletteIndicesAreLabelsAndOtherwiseColoursAreBrightness()
    {
        Samples
            .Read("special/labels.png", new() { Values = [(0, 10), (1, 11), (2, 12)] })
            .Holds([11, 7], Samples.Plane.Select(value => 10 + value % 3));
        double[] redGreenBlue = [76, 150, 29];
        var bright = Samples.Read("special/labels.png");
        bright.Holds([11, 7], Samples.Plane.Select(value => redGreenBlue[(int)value % 3]));
        Assert.Contains("colours", Assert.Single(bright.Value().Warnings));
    }

    [Fact]
    public void TransparencyShowsWhite() =>
        Samples.Read("special/transparent.png").Holds([11, 7], Samples.Plane.Select(value => value > 60 ? 255.0 : 0));

    [DataTheory]
    [InlineData("MediumA.npy", "xy", null, new int[0], new[] { 400, 400 }, 1, 1e4)]
    [InlineData("MediumB.npy", "xy", null, new int[0], new[] { 400, 400 }, 1, 1e6)]
    [InlineData("MediumC.npy", "xy", null, new int[0], new[] { 400, 400 }, 1, 1e4)]
    [InlineData("Medium.png", null, null, new int[0], new[] { 400, 400 }, 0, 255)]
    [InlineData("k1.txt", null, null, new[] { 100, 100 }, new[] { 100, 100 }, 1, 1e4)]
    [InlineData("PERM_SPE10MODEL1.INC", null, "PERMX", new[] { 100, 20 }, new[] { 100, 20 }, 0.001, 998.9154)]
    [InlineData("permeabilidad.mat", "xy", "K", new int[0], new[] { 128, 32 }, 0.6995818, 1e6)]
    [InlineData("100_fiberform.tif", null, null, new int[0], new[] { 100, 100, 100 }, 0, 255)]
    [InlineData("Kxx_48.dat", "x-y", null, new int[0], new[] { 60, 220 }, 0.00217, 2e4)]
    public void PublishedMediaLoad(
        string file,
        string? axes,
        string? name,
        int[] listShape,
        int[] shape,
        double least,
        double greatest
    )
    {
        var content = Published(
            file,
            new()
            {
                Axes = axes,
                Name = name,
                Shape = [.. listShape],
            }
        );
        Assert.Equal(shape, content.Shape.ToArray());
        Assert.Equal(least, content.Values.Min(), 1e-6 * least);
        Assert.Equal(greatest, content.Values.Max(), 1e-6 * greatest);
        Assert.Empty(content.Warnings);
    }

    [DataFact]
    public void TwoCopiesOfAnSpe10LayerAgree()
    {
        var column = new FieldFileOptions { Column = "1", Shape = [60, 220] };
        var (table, list) = (
            Published("Kxx_48.dat", new() { Axes = "x-y" }),
            Published("spe10-layer48.csv.gz", column)
        );
        Assert.InRange(table.Values.Zip(list.Values, (a, b) => Math.Abs(a / b - 1)).Max(), 0, 5e-5);
        Assert.EndsWith(
            "values 0.002272 to 20000",
            Published("spe10-layer85.csv.gz", column).Description,
            StringComparison.Ordinal
        );
    }

    private static FieldFileContent Published(string file, FieldFileOptions options) =>
        FieldFile.Read(File.ReadAllBytes(Path.Combine(Repository.Data, file)), file, options).Value();
}
