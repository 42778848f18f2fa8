namespace Cem.Benchmarks;

/// <summary>The native executable beside the portable tool and the peer, in two dimensions. All three take turns.</summary>
internal sealed class NativeSuite(Options options, Processes portable, Samples samples)
{
    private const double None = double.NaN;

    /// <summary>The most that a small native run should take, as a share of the portable one.</summary>
    private const double StartTarget = 0.25;

    private static readonly string[] Sources =
    [
        "--vary",
        "source=" + string.Join(',', Enumerable.Range(2, 6).Select(k => $"-2*x + 3*y + sin({k}*pi*x)*sin(2*pi*y)")),
    ];

    private static readonly Case[] Small =
    [
        Case.Fine(0.06),
        Case.Coarse(20, 0.4),
        Case.Coarse(100, 0.9),
        Case.Coarse(20, None)
            .With("fixed space: each further source", 0.012, ["--set", "method.space=fixed", .. Sources]),
        Case.Fine(None).With("each further source", None, Sources),
        Case.Chosen(None),
    ];

    private static readonly Case[] Large = [Case.Fine(None), Case.Coarse(60, None)];

    public void Run()
    {
        if (options.Native is not { } executable)
        {
            Console.WriteLine("Skipped: it needs --native.");
            return;
        }
        var native = portable.With(executable);
        Start(native);
        Compare(native, samples.TwoPhase(options.Medium, 1), options.Repeats, Small);
        Compare(native, samples.Lognormal(400), options.Repeats, Small);
        Compare(native, samples.TwoPhase(options.Medium, 3), 1, Large);
        Compare(native, samples.Lognormal(1200), 1, Large);
    }

    private void Start(Processes native)
    {
        var sample = samples.Lognormal(48);
        Table.Header("Whole process", "Native, s", "Portable, s", "Native ÷ portable", "Target");
        foreach (
            var one in (Case[])[Case.Of("coarse 8", None, "coarse=8", "eigenvectors=4", "layers=3"), Case.Chosen(None)]
        )
        {
            var runs = new Runs(one);
            for (var repeat = 0; repeat < options.Repeats; repeat++)
                runs.Add(native, portable, sample);
            var nativeSeconds = runs.Native.Median(run => run.Process);
            var portableSeconds = runs.Portable.Median(run => run.Process);
            Table.Row(
                $"{sample.Name}, {one.Name}",
                nativeSeconds,
                portableSeconds,
                nativeSeconds / portableSeconds,
                StartTarget
            );
        }
    }

    private void Compare(Processes native, Sample sample, int repeats, Case[] cases)
    {
        var peers = new List<(double Seconds, double EnergyNorm)>();
        var all = Array.ConvertAll(cases, one => new Runs(one));
        for (var repeat = 0; repeat < repeats; repeat++)
        {
            peers.Add(portable.Peer(sample));
            foreach (var runs in all)
                runs.Add(native, portable, sample);
        }
        var peer = peers.Median(run => run.Seconds);
        var peerFigures = $": the peer takes {peer:f2} s, and its energy norm is {peers[0].EnergyNorm:g9}";
        Console.WriteLine($"\n### {sample.Name}{(double.IsNaN(peer) ? "" : peerFigures)}");
        Table.Header("Case", "Native, s", "÷ peer", "Target", "Portable, s", "÷ peer", "Native peak GB", "Energy norm");
        foreach (var runs in all)
        {
            var nativeSeconds = runs.Native.Median(run => run.Solve);
            var portableSeconds = runs.Portable.Median(run => run.Solve);
            Table.Row(
                runs.Case.Name,
                nativeSeconds,
                nativeSeconds / peer,
                runs.Case.Target,
                portableSeconds,
                portableSeconds / peer,
                runs.Native.Max(run => run.Gigabytes),
                $"{runs.Native[0].EnergyNorm:g9}"
            );
        }
        PrintStages(all);
    }

    private static void PrintStages(Runs[] all)
    {
        Table.Header(["Native stage, s", .. all.Select(runs => runs.Case.Name)]);
        foreach (var stage in all.SelectMany(runs => runs.Native[0].Stages).Distinct())
            Table.Row([stage, .. all.Select(runs => $"{runs.Native.Median(run => run.Seconds(stage)):f3}")]);
    }

    private sealed record Runs(Case Case)
    {
        public List<Measurement> Native { get; } = [];

        public List<Measurement> Portable { get; } = [];

        public void Add(Processes native, Processes portable, Sample sample)
        {
            Native.AddRange(Counted(native.Tool(sample.Problem, Case.Arguments)));
            Portable.AddRange(Counted(portable.Tool(sample.Problem, Case.Arguments)));
        }

        /// <summary>A study measures its further runs, so its first does not count.</summary>
        private static Measurement[] Counted(Measurement[] runs) => runs.Length == 1 ? runs : runs[1..];
    }
}
