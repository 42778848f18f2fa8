using System.Runtime.InteropServices;
using System.Text;
using Cem.Domain;
using Cem.Pipeline.Formats;

namespace Cem.Benchmarks;

/// <summary>A medium on disk, and the paper's problem on it.</summary>
internal sealed record Sample(string Name, string Medium, string Problem)
{
    /// <summary>What the peer must be told besides the file.</summary>
    public string[] PeerArguments { get; init; } = [];
}

/// <summary>Writes the media as .npy files of κ, so that the tool and the peer read the same numbers.</summary>
internal sealed class Samples(string folder)
{
    private const double Contrast = 1e3;

    /// <summary>The two-phase medium, repeated along both axes.</summary>
    public Sample TwoPhase(string? file, int tiles)
    {
        var field = file is null
            ? Media.Channels(1, Contrast)
            : Read(file, new FieldFileOptions { Axes = "xy", Contrast = Contrast }).Field;
        var (tile, width) = (field.AtCells(Grid.Unit(400, 400)), 400 * tiles);
        return Write(
            file is null ? "channels" : Path.GetFileNameWithoutExtension(file),
            Grid.Unit(width, width),
            [.. Enumerable.Range(0, width * width).Select(cell => tile[cell / width % 400 * 400 + cell % 400])]
        );
    }

    /// <summary>A medium with no repeated cells.</summary>
    public Sample Lognormal(int width) =>
        Write("log-normal", Grid.Unit(width, width), [.. Media.Lognormal(1, 1e4).AtCells(Grid.Unit(width, width))]);

    /// <summary>Inclusions that fill 16% of a cube, stored as a mask of one byte a voxel.</summary>
    public Sample Noise(int width)
    {
        var grid = Grid.Unit(width, width, width);
        var medium = WriteArray(grid, "|u1", Benchmarks.Noise.Inclusions(width, share: 0.16));
        var problem = WriteProblem(grid, FieldOf(grid, medium, $", contrast = {Contrast}"));
        return new Sample($"noise {grid}", medium, problem) { PeerArguments = ["--contrast", $"{Contrast}"] };
    }

    /// <summary>SPE10's horizontal permeability, on its flat cells.</summary>
    public Sample Reservoir(string file)
    {
        var (grid, medium) = Permeability(file, "kx");
        return new Sample("SPE10, kx", medium, WriteProblem(grid, FieldOf(grid, medium)))
        {
            PeerArguments = ["--size", .. grid.Size.Select(length => $"{length}")],
        };
    }

    /// <summary>SPE10's diagonal tensor, which the peer does not take.</summary>
    public Sample LayeredReservoir(string file)
    {
        var (grid, medium) = Permeability(file, "kx");
        var across = FieldOf(grid, medium);
        var down = FieldOf(grid, Permeability(file, "kz").Medium);
        var problem = WriteProblem(grid, $"{{ xx = {across}, yy = {across}, zz = {down} }}");
        return new Sample("SPE10, (kx, kx, kz)", medium, problem);
    }

    public Sample Stack(string file)
    {
        var content = Read(file, new FieldFileOptions { Threshold = 90, Contrast = Contrast });
        return Write(
            Path.GetFileNameWithoutExtension(file),
            Grid.Unit(content.Shape),
            [.. content.Field.AtCells(Grid.Unit(content.Shape))]
        );
    }

    /// <summary>A problem file that measures a stack along an axis, with κ = 1 in its solid.</summary>
    public string Across(string file, char axis, string pores)
    {
        var path = Path.Combine(folder, Path.GetRandomFileName() + ".toml");
        File.WriteAllText(
            path,
            $$"""
            kappa = { file = '{{Path.GetFullPath(file)}}', map = "max(v >= 90, {{pores}})" }
            boundary = { {{axis}}min = { dirichlet = 1 }, {{axis}}max = { dirichlet = 0 } }
            method = { solver = "auto" }
            """
        );
        return path;
    }

    private static FieldFileContent Read(string file, FieldFileOptions options) =>
        FieldFile.Read(File.ReadAllBytes(file), file, options).ThrowIfFail();

    private static string FieldOf(Grid grid, string medium, string further = "") =>
        $"{{ file = \"{Path.GetFileName(medium)}\", axes = \"{"xyz"[..grid.Dimension]}\"{further} }}";

    private (Grid Grid, string Medium) Permeability(string file, string name)
    {
        var content = Read(file, new FieldFileOptions { Name = name });
        var grid = new Grid(content.Shape, [1200, 2200, 170]);
        return (grid, WriteArray(grid, "<f8", MemoryMarshal.AsBytes(content.Field.AtCells(grid).AsSpan())));
    }

    private Sample Write(string name, Grid grid, double[] kappa)
    {
        var medium = WriteArray(grid, "<f8", MemoryMarshal.AsBytes(kappa.AsSpan()));
        return new Sample($"{name} {grid}", medium, WriteProblem(grid, FieldOf(grid, medium)));
    }

    // With x fastest, Fortran order is the index order [x, y, z].
    private string WriteArray(Grid grid, string type, ReadOnlySpan<byte> values)
    {
        const byte headerLength = 118;
        var path = Path.Combine(folder, Path.GetRandomFileName() + ".npy");
        var header = $"{{'descr': '{type}', 'fortran_order': True, 'shape': ({string.Join(", ", grid.Cells)}), }}";
        using var file = File.Create(path);
        file.Write([0x93, .. "NUMPY"u8, 1, 0, headerLength, 0]);
        file.Write(Encoding.ASCII.GetBytes(header.PadRight(headerLength - 1) + "\n"));
        file.Write(values);
        return path;
    }

    /// <summary>The source is stretched with the box.</summary>
    private string WriteProblem(Grid grid, string kappa)
    {
        var path = Path.Combine(folder, Path.GetRandomFileName() + ".toml");
        var x = grid.Size[0] == 1 ? "x" : $"x/{grid.Size[0]}";
        var y = grid.Size[1] == 1 ? "y" : $"y/{grid.Size[1]}";
        File.WriteAllText(
            path,
            $$"""
            size = [{{string.Join(", ", grid.Size)}}]
            source = "-2*{{x}} + 3*{{y}} + sin(2*pi*{{x}})*sin(2*pi*{{y}})"
            kappa = {{kappa}}
            boundary = { ymax = { dirichlet = 0 }, ymin = { contact = 0 } }
            """
        );
        return path;
    }
}
