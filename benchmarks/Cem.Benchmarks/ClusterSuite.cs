namespace Cem.Benchmarks;

/// <summary>Several ranks against one process, in memory and in time, and the messages of a multigrid cycle.</summary>
internal sealed class ClusterSuite(Options options, Processes processes, Samples samples)
{
    private const int MostRepeats = 3;

    private static readonly string[] Multigrid = ["--set=method.solver=multigrid"];

    private static readonly string[] Published =
    [
        .. new[] { "coarse=60", "eigenvectors=4", "layers=4", "estimate=false", "space=fixed" }.Select(key =>
            $"--set=method.{key}"
        ),
    ];

    public void Run()
    {
        if (options.Launcher is not { } launcher)
        {
            Console.WriteLine("Needs --launcher.");
            return;
        }
        Measurement On(int ranks, Sample sample, string[] method) =>
            ranks == 1
                ? processes.Tool(sample.Problem, [.. method, "--threads=2"])[0]
                : processes.Under($"{launcher} -n {ranks}").Tool(sample.Problem, [.. method, "--threads=1"])[0];

        var volume = samples.Noise(256);
        var alone = On(1, volume, Multigrid);
        Table.Header("Multigrid, 256³", "Solve, s", "÷ one process", "Cycles", "Peak GB of a rank", "÷ one process");
        foreach (var ranks in (int[])[1, 2, 4])
        {
            var run = ranks == 1 ? alone : On(ranks, volume, Multigrid);
            Table.Row(
                Name(ranks),
                run.Solve,
                run.Solve / alone.Solve,
                run.Cycles,
                run.Gigabytes,
                run.Gigabytes / alone.Gigabytes
            );
        }

        var plane = samples.Lognormal(1200);
        var turns = Enumerable
            .Range(0, Math.Min(options.Repeats, MostRepeats))
            .Select(_ => new[] { On(1, plane, Published), On(2, plane, Published) })
            .ToArray();
        Table.Header("Multiscale, 1200²", "Basis, s", "÷ one process", "Spectra, s", "Solve, s");
        foreach (var ranks in (int[])[1, 2])
        {
            var runs = Array.ConvertAll(turns, turn => turn[ranks - 1]);
            var basis = runs.Median(run => run.Seconds("basis"));
            Table.Row(
                Name(ranks),
                basis,
                basis / turns.Median(turn => turn[0].Seconds("basis")),
                runs.Median(run => run.Seconds("spectral space")),
                runs.Median(run => run.Solve)
            );
        }

        Console.Write(processes.Under($"{launcher} -n 2").Self(MessageCount.Flag, volume.Problem));
    }

    private static string Name(int ranks) => ranks == 1 ? "One process of two threads" : $"{ranks} ranks of one thread";
}
