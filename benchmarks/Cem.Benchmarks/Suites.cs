namespace Cem.Benchmarks;

/// <summary>A way to solve, and the most that its time over the peer's should be.</summary>
internal sealed record Case(string Name, double Target, params string[] Arguments)
{
    public static Case Of(string name, double target, params string[] method) =>
        new(name, target, [.. method.SelectMany(key => (string[])["--set", $"method.{key}"])]);

    public static Case Fine(double target) => Of("fine solver", target, "solver=fine", "estimate=false");

    public static Case Coarse(int coarse, double target) =>
        Of($"coarse {coarse}", target, $"coarse={coarse}", "eigenvectors=4", "layers=4", "estimate=false");

    public static Case Chosen(double target) => new("no [method]: to 1e-4", target);

    public Case With(string name, double target, params string[] arguments) =>
        new($"{Name}, {name}", target, [.. Arguments, .. arguments]);
}

/// <summary>The benchmarks. The peer and every case take turns, so that a busy spell of the machine hits them alike.</summary>
internal sealed class Suites(Options options, Processes processes, Samples samples)
{
    private const double None = double.NaN;

    private readonly VolumeSuites volumes = new(options, processes, samples);

    public (string Name, Action Run)[] All =>
        [
            ("kernels", KernelRates.Print),
            ("bandwidth", Bandwidth.Print),
            ("start", Start),
            ("small", Small),
            ("large", Large),
            ("volume", volumes.AgainstPeer),
            ("size", volumes.AgainstSize),
            ("solvers", volumes.AgainstOtherSolvers),
            ("porous", new PorousSuite(options, processes, samples).Run),
            ("cluster", new ClusterSuite(options, processes, samples).Run),
            ("time", new TimeSuite(options, processes, samples).Small),
            ("long", new TimeSuite(options, processes, samples).Large),
            ("native", new NativeSuite(options, processes, samples).Run),
        ];

    private void Start()
    {
        var sample = samples.Lognormal(48);
        Table.Header("Case", "Whole process, s", "Solve, s");
        foreach (
            var (name, _, arguments) in (Case[])
                [Case.Of("coarse 8", None, "coarse=8", "eigenvectors=4", "layers=3"), Case.Chosen(None)]
        )
        {
            var runs = Enumerable
                .Range(0, options.Repeats)
                .Select(_ => processes.Tool(sample.Problem, arguments)[0])
                .ToArray();
            Table.Row($"{sample.Name}, {name}", runs.Median(run => run.Process), runs.Median(run => run.Solve));
        }
    }

    private void Small()
    {
        var sources = string.Join(',', Enumerable.Range(2, 6).Select(k => $"-2*x + 3*y + sin({k}*pi*x)*sin(2*pi*y)"));
        var further = Case.Coarse(20, None)
            .With(
                "fixed space: each further source",
                0.02,
                "--set",
                "method.space=fixed",
                "--vary",
                $"source={sources}"
            );
        Case Estimated(int coarse) =>
            Case.Coarse(coarse, None).With("with the estimate", None, "--set", "method.estimate=true");
        foreach (var sample in (Sample[])[samples.TwoPhase(options.Medium, 1), samples.Lognormal(400)])
            Compare(
                sample,
                options.Repeats,
                Math.Min(3, options.Repeats),
                Case.Fine(0.2),
                Case.Coarse(20, 0.5),
                Case.Coarse(100, 1.5),
                further,
                Case.Fine(None).With("each further source", None, "--vary", $"source={sources}"),
                Estimated(20),
                Estimated(100),
                Case.Chosen(None)
            );
    }

    private void Large()
    {
        foreach (var sample in (Sample[])[samples.TwoPhase(options.Medium, 3), samples.Lognormal(1200)])
            Compare(sample, 1, 1, Case.Fine(0.2), Case.Coarse(60, 0.6));
    }

    private void Compare(Sample sample, int repeats, int singleRepeats, params Case[] cases)
    {
        var (peers, all, single) = (
            new List<(double Seconds, double EnergyNorm)>(),
            cases.Select(_ => new List<Measurement>()).ToArray(),
            cases.Select(_ => new List<Measurement>()).ToArray()
        );
        static IEnumerable<Measurement> Counted(Measurement[] runs) => runs.Length == 1 ? runs : runs.Skip(1);
        for (var repeat = 0; repeat < repeats; repeat++)
        {
            peers.Add(processes.Peer(sample));
            foreach (var (i, one) in cases.Index())
            {
                all[i].AddRange(Counted(processes.Tool(sample.Problem, one.Arguments)));
                if (repeat < singleRepeats && !double.IsNaN(one.Target))
                    single[i].AddRange(Counted(processes.Tool(sample.Problem, [.. one.Arguments, "--threads", "1"])));
            }
        }
        var peer = peers.Median(run => run.Seconds);
        Console.WriteLine(
            $"\n### {sample.Name}"
                + (
                    double.IsNaN(peer)
                        ? ""
                        : $": the peer takes {peer:f2} s, and its energy norm is {peers[0].EnergyNorm:g9}"
                )
        );
        Table.Header(
            "Case",
            "Solve, s",
            "÷ peer",
            "Target",
            "One thread ÷ peer",
            "Peak GB",
            "Later ÷ first iteration",
            "Basis speed-up",
            "Estimate ÷ rest",
            "Refinement steps",
            "Energy norm"
        );
        foreach (var (i, one) in cases.Index())
        {
            double Single(Func<Measurement, double> value) => single[i].Count == 0 ? None : single[i].Median(value);
            var solve = all[i].Median(run => run.Solve);
            Table.Row(
                one.Name,
                solve,
                solve / peer,
                one.Target,
                Single(run => run.Solve) / peer,
                all[i].Max(run => run.Gigabytes),
                all[i].Median(run => run.LaterIterations),
                Single(run => run.Seconds("basis")) / all[i].Median(run => run.Seconds("basis")),
                all[i][0].Seconds("estimate") > 0 ? all[i].Median(run => run.Solve / run.Iterating - 1) : None,
                all[i][0].Steps,
                $"{all[i][0].EnergyNorm:g9}"
            );
        }
        Table.Header(["Stage: seconds (heap GB)", .. cases.Select(one => one.Name)]);
        foreach (var stage in all.SelectMany(runs => runs[0].Stages).Distinct())
            Table.Row([
                stage,
                .. all.Select(runs =>
                    runs[0].Stages.Contains(stage)
                        ? $"{runs.Median(run => run.Seconds(stage)):f3} ({runs.Median(run => run.HeapGigabytes(stage)):f2})"
                        : ""
                ),
            ]);
    }
}
