using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Cem.Benchmarks;

/// <summary>What one run of the tool reported, and how long its whole process took.</summary>
internal sealed record Measurement(JsonNode Summary, double Process)
{
    public double Solve => (double)Summary["seconds"]!["solve"]!;

    public double Gigabytes => (double)Summary["memory"]!["peak_bytes"]! / 1e9;

    public double EnergyNorm => (double)Summary["energy_norm"]!;

    public IEnumerable<string> Stages => Summary["seconds"]!["stages"]!.AsObject().Select(stage => stage.Key);

    /// <summary>The mean time of the iterations after the first, over the first's.</summary>
    public double LaterIterations => Iterations.Skip(1).DefaultIfEmpty().Average() / Iterations.First();

    /// <summary>The time up to the last iterate, without the estimate.</summary>
    public double Iterating => Iterations.Sum();

    public int Cycles => (int)Summary["cycles"]!;

    public int Steps => Summary["refinement"]?.AsArray().Count ?? 0;

    private IEnumerable<double> Iterations =>
        Summary["iterations"]!.AsArray().Select(iterate => (double)iterate!["seconds"]!);

    public double Seconds(string stage) => (double?)Summary["seconds"]!["stages"]![stage] ?? 0;

    public double HeapGigabytes(string stage) => ((double?)Summary["memory"]!["stages"]![stage] ?? 0) / 1e9;
}

/// <summary>Starts the tool and the peer, one fresh process at a time.</summary>
internal sealed class Processes(string folder, string? peer, string? executable = null, string[]? launcher = null)
{
    /// <summary>The same, with another build of the tool.</summary>
    public Processes With(string other) => new(folder, peer, other);

    /// <summary>The same, started by a command such as <c>mpirun -n 2</c>.</summary>
    public Processes Under(string command) =>
        new(folder, peer, executable, command.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    /// <summary>What this program prints with other arguments.</summary>
    public string Self(params string[] arguments) => Launch(Environment.ProcessPath!, arguments);

    /// <summary>One measurement for each run: several for a study.</summary>
    public Measurement[] Tool(string problem, IEnumerable<string> arguments)
    {
        var results = Path.Combine(folder, "results");
        var watch = Stopwatch.StartNew();
        Launch(
            executable
                ?? Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "Cem.Cli.exe" : "Cem.Cli"),
            ["run", problem, "--quiet", "--out", results, .. arguments]
        );
        var seconds = watch.Elapsed.TotalSeconds;
        var summaries = Directory
            .GetFiles(results, "summary.json", SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal);
        return [.. summaries.Select(file => new Measurement(JsonNode.Parse(File.ReadAllText(file))!, seconds))];
    }

    /// <summary>NaN without a peer.</summary>
    public (double Seconds, double EnergyNorm) Peer(Sample sample)
    {
        if (peer?.Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [var program, .. var arguments])
            return (double.NaN, double.NaN);
        var answer = JsonNode.Parse(
            Run(program, [.. arguments, sample.Medium, .. sample.PeerArguments]).Trim().Split('\n')[^1]
        )!;
        return ((double)answer["seconds"]!, (double)answer["energy_norm"]!);
    }

    private string Launch(string program, string[] arguments) =>
        launcher is [var command, .. var options]
            ? Run(command, [.. options, program, .. arguments])
            : Run(program, arguments);

    private static string Run(string program, string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEnd());
        process.WaitForExit();
        return process.ExitCode == 0
            ? output.Result
            : throw new InvalidOperationException($"{program} exited with {process.ExitCode}: {errors}");
    }
}
