using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Cem.Cli.Commands;

namespace Cem.Properties.Tests.Cli;

internal sealed record Session(int Code, string Out, string Error)
{
    public Session Exits(int code)
    {
        Assert.True(Code == code, $"Exit {Code}, not {code}:\n{Error}");
        return this;
    }
}

/// <summary>A scratch folder that holds a problem file, and the tool run on it.</summary>
internal sealed class Workspace : IDisposable
{
    /// <summary>The whole bottom is in contact, u = y(2 − y)/4 at the nodes, and λ = 1.</summary>
    public const string Parabola = """
        size = [3.0, 2.0]
        cells = [6, 4]
        source = 1
        kappa = 2
        [boundary]
        ymax = { dirichlet = 0 }
        ymin = { contact = 0 }
        [method]
        solver = "fine"
        """;

    /// <summary>A multiscale problem with partial contact, which takes a few iterates.</summary>
    public const string Patchy = """
        cells = [24, 16]
        source = "-2*x + 3*y + sin(2*pi*x)*sin(2*pi*y)"
        kappa = "1 + 99*(sin(23*x + 5*y)*cos(17*y - 3*x) > 0.55)"
        [boundary]
        ymax = { dirichlet = 0 }
        ymin = { contact = 0 }
        [method]
        coarse = 4
        eigenvectors = 4
        layers = 2
        source_corrector = true
        """;

    public Workspace(string problem = Parabola) => Write("case.toml", problem);

    public string Root { get; } = Directory.CreateTempSubdirectory("cem-test-").FullName;

    public string PathOf(string name) => Path.Combine(Root, name);

    public string Read(string name) => File.ReadAllText(PathOf(name));

    public void Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllText(PathOf(name), text);
    }

    public JsonNode Summary(string folder = "out") => JsonNode.Parse(Read(folder + "/summary.json"))!;

    /// <summary>Solves case.toml into the folder <c>out</c>.</summary>
    public Session Run(params string[] options) => RunFile("case.toml", "out", options);

    public Session RunFile(string file, string folder, params string[] options) =>
        Cem(["run", PathOf(file), "--out", PathOf(folder), .. options]);

    /// <summary>Runs the native executable if there is one, unless the test needs a token, which no process can take.</summary>
    public static Session Cem(string[] arguments, CancellationToken interruption = default) =>
        Programs.Native is { } native && !interruption.CanBeCanceled
            ? Programs.Run(native, arguments)
            : InProcess(arguments, interruption);

    public static Session InProcess(string[] arguments, CancellationToken interruption = default)
    {
        using StringWriter output = new(),
            error = new();
        var code = Tool.Run(arguments, new Terminal(output, error), interruption);
        return new((int)code, output.ToString(), error.ToString());
    }

    /// <summary>Starts the tool as a process of its own, in this folder.</summary>
    public Process Start(params string[] arguments) =>
        Process.Start(
            Programs.Native is { } native
                ? Programs.Command(native, arguments, Root)
                : Programs.Command("dotnet", [typeof(Tool).Assembly.Location, .. arguments], Root)
        )!;

    /// <summary>Every file and folder under a folder, hidden ones too.</summary>
    public string[] Entries(string folder = "out") =>
        [
            .. Directory
                .GetFileSystemEntries(PathOf(folder), "*", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(PathOf(folder), path).Replace('\\', '/'))
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>The name and content of everything here, to show that nothing changed.</summary>
    public string[] Snapshot() =>
        [
            .. Entries(".")
                .Select(name =>
                    name + (File.Exists(PathOf(name)) ? Convert.ToBase64String(File.ReadAllBytes(PathOf(name))) : "/")
                ),
        ];

    /// <summary>The rows of a CSV file without quoted cells, by column name.</summary>
    public Dictionary<string, string>[] Rows(string name)
    {
        var lines = File.ReadAllLines(PathOf(name)).Select(line => line.Split(',')).ToArray();
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
