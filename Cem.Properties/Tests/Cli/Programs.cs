using System.Diagnostics;

namespace Cem.Properties.Tests.Cli;

/// <summary>Other people's programs that check the tool's files.</summary>
internal static class Programs
{
    private static readonly Lazy<string?> PythonWithMeshio = new(() =>
        OnPath("python3").FirstOrDefault(python => Run(python, "-c", "import meshio").Code == 0)
    );

    public static string? Python => PythonWithMeshio.Value;

    public static string? Chromium => OnPath("chromium").FirstOrDefault();

    /// <summary>The native executable that the command-line tests run in place of the tool's code, if any.</summary>
    public static string? Native =>
        Environment.GetEnvironmentVariable("CEM_NATIVE") is { Length: > 0 } path ? Path.GetFullPath(path) : null;

    public static ProcessStartInfo Command(string program, string[] arguments, string folder = "") =>
        new(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

    public static Session Run(string program, params string[] arguments)
    {
        using var process = Process.Start(Command(program, arguments))!;
        return Finish(process);
    }

    public static Session Finish(Process process)
    {
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{process.StartInfo.FileName} hangs.");
        }
        return new(process.ExitCode, output.Result, error.Result);
    }

    private static IEnumerable<string> OnPath(string name) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .Where(File.Exists);
}

public sealed class MeshioFactAttribute : FactAttribute
{
    public MeshioFactAttribute() => Skip = Programs.Python is null ? "Needs a python3 with meshio on the PATH." : null;
}

public sealed class ChromiumFactAttribute : FactAttribute
{
    public ChromiumFactAttribute() => Skip = Programs.Chromium is null ? "Needs chromium on the PATH." : null;
}

public sealed class UnixTheoryAttribute : TheoryAttribute
{
    public UnixTheoryAttribute() => Skip = OperatingSystem.IsWindows() ? "Needs signals and symbolic links." : null;
}
