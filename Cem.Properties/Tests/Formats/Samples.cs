using System.Text;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;
using LanguageExt;

namespace Cem.Properties.Tests.Formats;

/// <summary>The files that Fixtures/write.py makes, and the medium in them.</summary>
internal static class Samples
{
    public static string Folder { get; } =
        Path.Combine(Repository.Root, "Cem.Properties", "Tests", "Formats", "Fixtures");

    public static double[] Plane => Medium(1);

    public static double Value(int x, int y, int z = 0) => 1 + (3 * x * x + 17 * y + 5 * x * y + 41 * z) % 120;

    public static double[] Medium(int layers) =>
        [.. Enumerable.Range(0, 77 * layers).Select(cell => Value(cell % 11, cell / 11 % 7, cell / 77))];

    public static string[] Names(string folder) =>
        [
            .. Directory
                .GetFiles(Path.Combine(Folder, folder))
                .Select(path => $"{folder}/{Path.GetFileName(path)}")
                .Order(StringComparer.Ordinal),
        ];

    public static byte[] Bytes(string name) => File.ReadAllBytes(Path.Combine(Folder, name));

    public static Fin<FieldFileContent> Read(string name, FieldFileOptions? options = null) =>
        FieldFile.Read(Bytes(name), name, options);

    public static Fin<FieldFileContent> Text(string text, FieldFileOptions? options = null) =>
        FieldFile.Read(Encoding.UTF8.GetBytes(text), "medium.txt", options);

    /// <summary>Parses problem text whose files lie in <paramref name="folder"/>.</summary>
    public static Fin<ProblemFile> Problem(string text, string folder) =>
        ProblemFile.Parse(
            text,
            name => File.OpenRead(Path.Combine(folder, name)),
            name => Directory.GetFiles(Path.Combine(folder, name))
        );

    public static double[] Kappa(this ProblemFile file) =>
        [.. file.Problem.Kappa.Component(0, 0)!.AtCells(file.Problem.Grid)];

    /// <summary>The notes and warnings, or the fault, one a line.</summary>
    public static string Told(this Fin<ProblemFile> outcome) =>
        outcome.Match(
            file => string.Join('\n', file.Notes.Concat(file.Warnings.Select(warning => $"warning: {warning}"))),
            _ => $"error: {outcome.Faults()}"
        );

    public static void Holds(this Fin<FieldFileContent> outcome, int[] shape, IEnumerable<double> values)
    {
        Assert.Equal(shape, outcome.Value().Shape.ToArray());
        Assert.Equal(values, outcome.Value().Values.ToArray());
    }
}
