using System.Runtime.InteropServices;
using System.Text;
using Cem.Domain;
using Cem.Pipeline.Formats;

namespace Cem.Benchmarks;

/// <summary>A medium on disk, and the paper's problem on it.</summary>
internal sealed record Sample(string Name, string Medium, string Problem);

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

    /// <summary>Periodic white noise, smoothed with a standard deviation of two voxels; the top 16% are inclusions.</summary>
    public Sample Noise(int width)
    {
        var random = new Random(1);
        double[] noise = [.. Enumerable.Range(0, width * width * width).Select(_ => random.NextDouble())];
        foreach (var stride in (int[])[1, width, width * width])
        {
            var rough = noise;
            noise =
            [
                .. rough.Select(
                    (_, cell) =>
                        Enumerable
                            .Range(-6, 13)
                            .Sum(step =>
                                Math.Exp(-step * step / 8.0)
                                * rough[
                                    cell + ((cell / stride + step + width) % width - cell / stride % width) * stride
                                ]
                            )
                ),
            ];
        }
        var threshold = noise.Order().ElementAt((int)(0.84 * noise.Length));
        return Write(
            "noise",
            Grid.Unit(width, width, width),
            [.. noise.Select(value => value >= threshold ? Contrast : 1)]
        );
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

    private static FieldFileContent Read(string file, FieldFileOptions options) =>
        FieldFile.Read(File.ReadAllBytes(file), file, options).ThrowIfFail();

    // With x fastest, Fortran order is the index order [x, y, z].
    private Sample Write(string name, Grid grid, double[] kappa)
    {
        var stem = Path.Combine(folder, Path.GetRandomFileName());
        var header =
            $"{{'descr': '<f8', 'fortran_order': True, 'shape': ({string.Join(", ", grid.Cells)}), }}".PadRight(117)
            + "\n";
        File.WriteAllBytes(
            $"{stem}.npy",
            [
                0x93,
                .. "NUMPY"u8,
                1,
                0,
                118,
                0,
                .. Encoding.ASCII.GetBytes(header),
                .. MemoryMarshal.AsBytes(kappa.AsSpan()),
            ]
        );
        File.WriteAllText(
            $"{stem}.toml",
            $$"""
            source = "-2*x + 3*y + sin(2*pi*x)*sin(2*pi*y)"
            kappa = { file = "{{Path.GetFileName(stem)}}.npy", axes = "{{"xyz"[..grid.Dimension]}}" }
            boundary = { ymax = { dirichlet = 0 }, ymin = { contact = 0 } }
            """
        );
        return new Sample($"{name} {grid}", $"{stem}.npy", $"{stem}.toml");
    }
}
