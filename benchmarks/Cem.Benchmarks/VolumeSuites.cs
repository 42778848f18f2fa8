namespace Cem.Benchmarks;

/// <summary>Multigrid against the peer, against the size of the grid, and against the other solvers.</summary>
internal sealed class VolumeSuites(Options options, Processes processes, Samples samples)
{
    private const int MostRepeats = 3;

    private static readonly string[] Multigrid = ["--set", "method.solver=multigrid"];

    public void AgainstPeer()
    {
        Table.Header(
            "Medium",
            "Peer, s",
            "Solve, s",
            "÷ peer",
            "One thread ÷ peer",
            "Cycles",
            "Peak GB",
            "Energy norm",
            "÷ the peer's − 1"
        );
        PeerRow(samples.Noise(64));
        if (options.Stack is { } stack)
            PeerRow(samples.Stack(stack));
        if (options.Reservoir is not { } reservoir)
            return;
        PeerRow(samples.Reservoir(reservoir));
        var tensor = samples.LayeredReservoir(reservoir);
        PeerRow(tensor, (double.NaN, double.NaN));
    }

    public void AgainstSize()
    {
        Table.Header("Medium", "Solve, s", "Whole process, s", "µs a node", "Cycles", "Peak GB", "Bytes a node");
        foreach (var width in options.Widths)
        {
            var sample = samples.Noise(width);
            var nodes = Math.Pow(width + 1, 3);

            // The tool may need the memory in which the medium was made.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            var run = processes.Tool(sample.Problem, Multigrid)[0];
            Table.Row(
                sample.Name,
                run.Solve,
                run.Process,
                1e6 * run.Solve / nodes,
                run.Cycles,
                run.Gigabytes,
                1e9 * run.Gigabytes / nodes
            );
        }
    }

    public void AgainstOtherSolvers()
    {
        string[] solvers = ["fine", "multigrid", "multiscale"];
        Table.Header(["Seconds (peak GB), to 1e-4", .. solvers]);
        var planes = ((int[])[100, 200, 400, 1200]).Select(samples.Lognormal);
        var volumes = ((int[])[16, 24, 32, 48]).Select(samples.Noise);
        foreach (var sample in planes.Concat(volumes))
            Table.Row([sample.Name, .. solvers.Select(solver => Cost(sample, $"method.solver={solver}"))]);
        Console.WriteLine(
            $"\nMultiscale with two layers at 32³: {Cost(samples.Noise(32), "method.layers=2", "method.tolerance=1e-4")}"
        );
    }

    private string Cost(Sample sample, params string[] settings)
    {
        const double longSeconds = 2;
        string[] arguments = [.. settings.SelectMany(setting => (string[])["--set", setting])];
        var first = processes.Tool(sample.Problem, arguments)[0];
        Measurement[] runs = first.Solve > longSeconds ? [first] : Repeated(sample, arguments);
        return $"{runs.Median(run => run.Solve):g2} ({runs.Max(run => run.Gigabytes):g2})";
    }

    private void PeerRow(Sample sample) => PeerRow(sample, processes.Peer(sample));

    private void PeerRow(Sample sample, (double Seconds, double EnergyNorm) peer)
    {
        var runs = Repeated(sample, Multigrid);
        var single = Repeated(sample, [.. Multigrid, "--threads", "1"]);
        var solve = runs.Median(run => run.Solve);
        Table.Row(
            sample.Name,
            peer.Seconds,
            solve,
            solve / peer.Seconds,
            single.Median(run => run.Solve) / peer.Seconds,
            runs[0].Cycles,
            runs.Max(run => run.Gigabytes),
            $"{runs[0].EnergyNorm:g9}",
            runs[0].EnergyNorm / peer.EnergyNorm - 1
        );
    }

    private Measurement[] Repeated(Sample sample, string[] arguments) =>
        [
            .. Enumerable
                .Range(0, Math.Min(options.Repeats, MostRepeats))
                .Select(_ => processes.Tool(sample.Problem, arguments)[0]),
        ];
}
