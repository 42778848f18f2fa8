using System.Xml.Linq;
using Cem.Cli.Commands;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Cli;
using Cem.Properties.Tests.Support;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Time;

/// <summary>The files of a run in time.</summary>
public sealed class TimeResultTests : IDisposable
{
    private const string Membrane = """
        cells = [12, 8]
        kappa = 1
        capacity = 1
        source = "sin(5*t)*(1 + x)"
        boundary = { ymax = { dirichlet = 0 }, ymin = { contact = 0 } }
        time = { end = 1, steps = 50, frames = 3, probes = [[0.5, 0.25], [0.125, 0.5]] }
        """;

    private readonly Workspace workspace = new(Membrane);

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void TheHistoryTheFramesAndTheSummaryAgree()
    {
        workspace.Run().Exits(0);
        var rows = workspace.Rows("out/history.csv");
        var summary = workspace.Summary();
        var u = Motions.Solve(Membrane).U;
        Assert.Equal(["t", "energy", "contact_force", "active", "probe_1", "probe_2"], rows[0].Keys);
        Assert.Equal([50, 50], [rows.Length, (int)summary["time"]!["steps"]!]);
        Assert.Equal(["0.02", "1"], [rows[0]["t"], rows[^1]["t"]]);
        Close(Math.Pow((double)summary["energy_norm"]!, 2) / 2, Workspace.Number(rows[^1]["energy"]), 1e-12);
        Close(u[2 * 13 + 6], Workspace.Number(rows[^1]["probe_1"]), 1e-12);
        Close((u[4 * 13 + 1] + u[4 * 13 + 2]) / 2, Workspace.Number(rows[^1]["probe_2"]), 1e-12);
        Assert.InRange((double)summary["time"]!["error_estimate"]!, 1e-5, 0.05);
        Assert.Equal(
            File.ReadAllBytes(workspace.PathOf("out/u.npy")),
            File.ReadAllBytes(workspace.PathOf("out/frames/u_0003.npy"))
        );

        var series = XDocument.Parse(workspace.Read("out/frames/u.pvd")).Descendants("DataSet").ToArray();
        Assert.Equal(["0.34", "0.66", "1"], series.Select(entry => entry.Attribute("timestep")!.Value));
        var image = File.ReadAllBytes(workspace.PathOf("out/frames/" + series[^1].Attribute("file")!.Value));
        Assert.True(image.AsSpan().IndexOf(System.Runtime.InteropServices.MemoryMarshal.AsBytes(u.AsSpan())) > 0);
    }

    [Fact]
    public void TheReportMovesWithoutAScript()
    {
        workspace.Run().Exits(0);
        var page = workspace.Read("out/report.html");
        Assert.Equal(3, page.Split("class=\"shot\"").Length - 1);
        Assert.All(
            (string[])["@keyframes", "Contact pressure on ymin", "Contact force", "Energy", "probe 2 at (0.125, 0.5)"],
            text => Assert.Contains(text, page)
        );
        Assert.DoesNotContain("<script", page);
    }

    [Theory]
    [InlineData("method.solver=auto")]
    [InlineData("method.coarse=4")]
    public void TheResolvedProblemRepeatsTheRun(string setting)
    {
        workspace.Run("--set", setting).Exits(0);
        workspace.RunFile("out/problem.toml", "again").Exits(0);
        Assert.Equal(workspace.Read("out/history.csv"), workspace.Read("again/history.csv"));
    }

    [Fact]
    public void ALaterRunRemovesTheFramesOfAnEarlierOneAndNothingElse()
    {
        workspace.Run("--vary", "time.steps=10,20").Exits(0);
        Assert.Equal(20, workspace.Rows("out/run-2/history.csv").Length);
        Assert.Contains("run-2/frames/u_0003.vti", workspace.Entries());
        workspace.Write("out/frames/mine.txt", "mine");
        workspace.Run("--set", "time.frames=1", "--set", "output.vtk=false").Exits(0);
        Assert.Equal(
            ["frames/mine.txt", "frames/u_0001.npy"],
            workspace.Entries().Where(name => name.Contains('/') || name.StartsWith("run", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void AFileInThePlaceOfTheFramesIsRefusedBeforeTheRun()
    {
        workspace.Write("out/frames", "mine");
        Assert.Contains("is in the way", workspace.Run().Exits(2).Error);
        Assert.Equal(["frames"], workspace.Entries());
    }

    [Fact]
    public async Task AnInterruptionAmongTheFramesLeavesEarlierResultsWhole()
    {
        workspace.Run().Exits(0);
        var before = workspace.Snapshot();
        using var interruption = new CancellationTokenSource();
        string[] arguments =
        [
            "run",
            workspace.PathOf("case.toml"),
            "--out",
            workspace.PathOf("out"),
            "--set=time.steps=1000000",
            "--set=time.frames=9000",
        ];
        var run = Task.Run(() => Workspace.Cem(arguments, interruption.Token));
        while (!run.IsCompleted && !File.Exists(workspace.PathOf("out/.cem-staging/frames/u_0002.npy")))
            await Task.Delay(5);
        await interruption.CancelAsync();
        (await run).Exits(130);
        Assert.Equal(before, workspace.Snapshot());
    }

    [Fact]
    public void AFaultAtALaterStepLeavesEarlierResultsWhole()
    {
        workspace.Run().Exits(0);
        var before = workspace.Snapshot();
        workspace.Run("--set", "source='sqrt(0.9 - t)'").Exits(2);
        Assert.Equal(before, workspace.Snapshot());
    }

    [Fact]
    public void ProgressShowsTheStepAndTheTimeLeft()
    {
        using var log = new StringWriter();
        var clock = new ManualClock();
        using var line = new ProgressLine(new Terminal(TextWriter.Null, log), clock);
        var file = Motions.File(Membrane);
        void Tick(StageProgress progress)
        {
            clock.Seconds += progress.Stage == "time steps" ? 1 : 0;
            line.Report(progress);
        }
        (new ContactPipeline(file.Method) { Progress = Tick }).Solve(file.Problem).Value();
        Assert.Contains("time steps: 10 of 50, about 40 s left", log.ToString());
    }

    [Fact]
    public void AMapOfAFileMayHoldTheTime()
    {
        workspace.Write("load.txt", "1 2\n1 2\n");
        workspace.Run("--set", "source={file='load.txt', map='v*sin(5*t) + cos(v*t)'}").Exits(0);
        workspace
            .RunFile("case.toml", "formula", "--set", "source='(1 + (x > 0.5))*sin(5*t) + cos((1 + (x > 0.5))*t)'")
            .Exits(0);
        double[] Probe(string folder) =>
            [.. workspace.Rows(folder + "/history.csv").Select(row => Workspace.Number(row["probe_2"]))];
        Close(Probe("formula"), Probe("out"), 1e-12);
    }

    private sealed class ManualClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
