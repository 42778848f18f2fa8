using Cem.Domain;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Cli;
using Cem.Properties.Tests.Support;
using LanguageExt;

namespace Cem.Properties.Tests.Formats;

/// <summary>The problems under Fixtures/faults. Their figures come from a separate, model-written solver in SciPy.</summary>
public class FaultTests
{
    [Theory]
    [InlineData("raw", 5.488722, 0)]
    [InlineData("mhd", 5.488722, 0)]
    [InlineData("vtk", 5.488722, 0)]
    [InlineData("slice-folder", 5.488722, 0)]
    [InlineData("imagej-one-ifd", 5.488722, 0)]
    [InlineData("gslib", 5.488722, 0)]
    [InlineData("log-kappa", 5.488722, 0)]
    [InlineData("bmp", 3.910324, 0)]
    [InlineData("actnum", 4.898923, 0)]
    [InlineData("gap-nan", 18.82123, 15.42604)]
    [InlineData("esri-upside-down", 6.509829, 50.95458)]
    [InlineData("gap-scale", 1.340344e-08, 1.00211e-08)]
    public void TheSolutionHasTheRightEnergyAndForce(string folder, double energy, double force)
    {
        using var workspace = new Workspace();
        var problem = Path.Combine(Samples.Folder, "faults", folder, "problem.toml");
        var session = workspace.RunFile(problem, "out", "--set", "method.solver=fine").Exits(0);
        Assert.DoesNotContain("warning", session.Error);
        Assert.Equal(energy, (double)workspace.Summary()["energy_norm"]!, 1e-6 * energy);
        Assert.Equal(force, (double)workspace.Summary()["contact_force"]!, 1e-5 * force);
        workspace.RunFile("out/problem.toml", "again").Exits(0);
        Assert.Equal((double)workspace.Summary()["energy_norm"]!, (double)workspace.Summary("again")["energy_norm"]!);
    }

    [Theory]
    [InlineData("grdecl-include", 2, new[] { 1.0, 2, 3, 4 })]
    [InlineData("grdecl-box", 2, new[] { 900.0, 2, 3, 4 })]
    [InlineData("netcdf-missing", 3, new[] { 1.0, 2, 3, 4, 5, 0 })]
    [InlineData("csv-named-index", 3, new[] { 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5 })]
    [InlineData("hdf5-12-bit-signed", 3, new[] { 1.0, 1, 1, 10, 10, 10 })]
    [InlineData("hdf5-many-datasets", 3, new[] { 1.0, 2, 3, 4, 5, 6 })]
    [InlineData("mat73-object", 3, new[] { 1.0, 2, 3, 4, 5, 6 })]
    [InlineData("bigtiff-big-endian", 3, new[] { 4.0, 5, 6, 1, 2, 3 })]
    [InlineData("tiff-float64-predictor2", 3, new[] { 4.0, 5, 6, 1, 2, 3 })]
    public void KappaIsWhatTheFileHolds(string folder, int width, double[] kappa)
    {
        var file = Load(folder).Value();
        Assert.Equal(width, file.Problem.Grid.Cells[0]);
        Assert.Equal(kappa, file.Kappa());
        Assert.Empty(file.Warnings);
    }

    [Theory]
    [InlineData("grdecl-operater", "warning: .*OPERATER near line 7 changes PERMX")]
    [InlineData("gap-finer-than-grid", "warning: .*64 x 64 is finer than the side's 17 x 17 nodes")]
    [InlineData("csv-empty-row", "warning: .*line 2 has only empty cells")]
    [InlineData("csv-empty-first-column", "warning: .*empty cells at the starts")]
    [InlineData("csv-header-from-1", @"warning: .*line 1 could be a header.*shape = \[4, 3\]")]
    [InlineData("csv-localised-error", "error: .*line 2, column 1: \"#WERT!\"")]
    [InlineData("tiff-imagej-frames", "error: .*2 frames")]
    [InlineData("tiff-extra-sample", "error: .*2 channels")]
    [InlineData("png-colour-key", "values 2 to 255\nwarning: .*transparent")]
    [InlineData("tiff-premultiplied-alpha", "values 227 to 227")]
    [InlineData("tiff-truncated-series", "5 x 4 x 3 cells.*values 1 to 60$")]
    [InlineData("hdf5-12-bit-signed", "values -2 to 3")]
    [InlineData("hdf5-fill-value", "2000 x 2000 cells.*cropped to 20 x 20; values 1 to 7$")]
    [InlineData("gap-xyz-table", "5 x 5 cells along x, y; values -0.1 to -?0$")]
    [InlineData("gap-nan", "29 cells are absent, and out of contact$")]
    [InlineData("actnum", "32 cells are absent, and void$")]
    public void TheUserIsTold(string folder, string pattern) => Assert.Matches(pattern, Load(folder).Told());

    [Fact]
    public void EachPageHasItsOwnPalette() =>
        Assert.Equal([200, 10, 10], Load("tiff-palette-per-page").Value().Kappa()[^3..]);

    [Fact]
    public void InactiveCellsAreVoids()
    {
        static bool IsInactive(int cell) => cell % 8 is 3 or 4 && cell / 8 % 6 < 4;
        Assert.Equal(
            Enumerable.Range(0, 192).Select(IsInactive),
            Load("actnum").Value().Kappa().Select(kappa => kappa == 0)
        );
    }

    [Fact]
    public void AHoleInAGapIsInfinitelyFar()
    {
        var gap = Load("gap-nan").Value().Problem.Boundary.Single(piece => piece.Kind == BoundaryKind.Contact).Value;
        Assert.Equal(29, ((PixelField)gap).Values.Count(double.IsPositiveInfinity));
    }

    [Theory]
    [InlineData("gap-nan", 37)]
    [InlineData("gap-scale", 26)]
    public void TheRightNumberOfNodesTouch(string folder, int active)
    {
        using var workspace = new Workspace();
        workspace.RunFile(Path.Combine(Samples.Folder, "faults", folder, "problem.toml"), "out").Exits(0);
        Assert.Equal(active, (int)workspace.Summary()["active"]!);
    }

    [Fact]
    public void AHoleInALowerBoundNeverTouchesEither()
    {
        using var workspace = new Workspace();
        string[] mirrored =
        [
            "boundary.zmax.dirichlet=-5",
            "boundary.zmin.bound=lower",
            "boundary.zmin.contact.map=-v",
            "method.solver=fine",
        ];
        var problem = Path.Combine(Samples.Folder, "faults", "gap-nan", "problem.toml");
        workspace.RunFile(problem, "out", [.. mirrored.SelectMany(setting => new[] { "--set", setting })]).Exits(0);
        Assert.Equal(18.82123, (double)workspace.Summary()["energy_norm"]!, 1e-5);
    }

    private static Fin<ProblemFile> Load(string folder)
    {
        var home = Path.Combine(Samples.Folder, "faults", folder);
        return Samples.Problem(File.ReadAllText(Path.Combine(home, "problem.toml")), home);
    }
}
