using Cem.Cli.Commands;
using Cem.Domain;

namespace Cem.Properties.Tests.Cli;

public class CommandLineTests
{
    [Theory]
    [InlineData("", "needs a command")]
    [InlineData("solve a.toml", "solve: unknown command")]
    [InlineData("run", "run: needs a problem file")]
    [InlineData("run a.toml b.toml", "b.toml: `run` takes one problem file")]
    [InlineData("run a.toml --fast", "--fast: unknown option")]
    [InlineData("run a.toml --threads 0", "--threads: needs a whole number")]
    [InlineData("run a.toml --threads=two", "not `two`")]
    [InlineData("run a.toml --out --quiet", "--out: needs a folder")]
    [InlineData("run a.toml --set", "--set: needs KEY=VALUE")]
    [InlineData("run no-such-file.toml", "no-such-file.toml")]
    [InlineData("example nothing", "there are contact, ")]
    public void BadArgumentsAreRefusedByName(string line, string message)
    {
        var session = Workspace.Cem(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Exits(2);
        Assert.Contains(message, session.Error);
        Assert.Empty(session.Out);
    }

    [Fact]
    public void HelpAndVersionGoToStandardOutput()
    {
        Assert.Contains("--vary KEY=VALUES", Workspace.Cem(["run", "--help"]).Exits(0).Out);
        Assert.Matches(@"^\d+\.\d+\.\d+\S*\n$", Workspace.Cem(["--version"]).Exits(0).Out);
    }

    [Theory]
    [InlineData("beam", "beam")]
    [InlineData("..", "problem")]
    [InlineData("", "problem")]
    public void TheDefaultFolderStaysUnderResults(string name, string folder) =>
        Assert.Equal(Path.Combine("results", folder), new RunOptions().Folder(name));

    [Fact]
    public void ARunPrintsItsChoicesIteratesAndRefinement()
    {
        using var workspace = new Workspace(Workspace.Patchy);
        var printed = workspace.Run("--set=method.tolerance=1e-7", "--threads", "1").Exits(0).Out;
        Assert.Matches(@"coarse grid +4 x 4 cells", printed);
        Assert.Matches(@"eigenvectors +4 per cell\n +layers +2\n +tolerance +1e-7", printed);
        Assert.Matches(@"k +active +patches_solved +seconds\n +0 +0 +16 ", printed);
        Assert.Matches(@"step +active +size +seconds\n +1 ", printed);
    }

    [Fact]
    public void AnUnconvergedRunWritesItsResultsAndWarnsEvenWhenQuiet()
    {
        using var workspace = new Workspace(Workspace.Patchy);
        var session = workspace.Run("--quiet", "--set", "method.max_iterations=1").Exits(1);
        Assert.Empty(session.Out);
        Assert.StartsWith("warning: ", session.Error);
        var summary = workspace.Summary();
        Assert.False((bool)summary["converged"]!);
        Assert.Equal("iteration_limit", (string?)summary["outcome"]);
        Assert.Contains((string)summary["warnings"]![0]!, session.Error);
        Assert.Contains("Not converged", workspace.Read("out/report.html"));
    }

    [Fact]
    public void ControlCharactersDoNotReachTheTerminal() =>
        Assert.Contains("?[2J: unknown command", Workspace.Cem(["\u001b[2J"]).Exits(2).Error);

    [Fact]
    public void RunningOutOfMemoryIsAMessage()
    {
        using var workspace = new Workspace();
        using var error = new StringWriter();
        using var output = new GreedyWriter();
        string[] arguments = ["run", workspace.PathOf("case.toml"), "--out", workspace.PathOf("out")];
        Assert.Equal(ExitCode.Refused, Tool.Run(arguments, new(output, error), default));
        Assert.StartsWith("error: cells: the memory ran out", error.ToString());
        Assert.Equal(["case.toml"], workspace.Entries("."));
    }

    [Fact]
    public void ProgressWaitsASecondAndThenComesEveryThree()
    {
        using var log = new StringWriter { NewLine = "\n" };
        var clock = new SteppedClock();
        using var progress = new ProgressLine(new(TextWriter.Null, log), clock);
        for (; clock.Tenths < 50; clock.Tenths++)
            progress.Report(new StageProgress("basis", clock.Tenths, 50));
        Assert.Equal("[1 s] basis: 10 of 50\n[4 s] basis: 40 of 50\n", log.ToString());
    }

    [Fact]
    public void ProgressNeverShowsAnEmptyStage()
    {
        using var log = new StringWriter { NewLine = "\n" };
        var clock = new SteppedClock();
        using var progress = new ProgressLine(new(TextWriter.Null, log), clock);
        clock.Tenths = 40;
        progress.Report(new StageProgress("", 1, 10));
        Assert.Equal("[4 s] solving: 1 of 10\n", log.ToString());
    }

    private sealed class SteppedClock : TimeProvider
    {
        public int Tenths { get; set; }

        public override long TimestampFrequency => 10;

        public override long GetTimestamp() => Tenths;
    }

    /// <summary>Asks for an array that the runtime refuses outright.</summary>
    private sealed class GreedyWriter : StringWriter
    {
        public override void Write(string? value) => Write(new char[int.MaxValue]);
    }
}
