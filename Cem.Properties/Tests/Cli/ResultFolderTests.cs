using System.Globalization;
using Cem.Cli.Output;
using Cem.Pipeline.Formats.Results;
using Cem.Properties.Tests.Support;
using LanguageExt;

namespace Cem.Properties.Tests.Cli;

public sealed class ResultFolderTests : IDisposable
{
    private static readonly string[] OneRun =
    [
        ".cem-manifest",
        "contact.csv",
        "problem.toml",
        "report.html",
        "solution.vtk",
        "summary.json",
        "u.npy",
    ];

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void EarlierResultsGoAndTheUsersFilesStay()
    {
        workspace.Run().Exits(0);
        Assert.Equal(OneRun, workspace.Entries());
        workspace.Write("out/notes.txt", "mine");

        workspace.Run("--vary", "source=1,2,3").Exits(0);
        Assert.Equal([".cem-manifest", "notes.txt", "report.html", "run-1", "run-2", "run-3", "study.csv"], Top());
        workspace.Write("out/run-2/notes.txt", "mine too");

        workspace.Run("--vary", "source=4,5").Exits(0);
        Assert.DoesNotContain("run-3", Top());
        Assert.Equal(15, (double)workspace.Summary("out/run-2")["contact_force"]!, 1e-9);

        workspace.Run().Exits(0);
        Assert.Equal(["notes.txt", "run-2", "run-2/notes.txt"], workspace.Entries().Except(OneRun));

        IEnumerable<string> Top() => workspace.Entries().Where(name => !name.Contains('/'));
    }

    [Fact]
    public void TheUsersOwnProblemFileIsKept()
    {
        workspace.Write("out/problem.toml", Workspace.Parabola);
        for (var repeat = 0; repeat < 2; repeat++)
            Assert.Contains("problem.resolved.toml", workspace.RunFile("out/problem.toml", "out").Exits(0).Error);
        Assert.Equal(Workspace.Parabola, workspace.Read("out/problem.toml"));
        workspace.RunFile("out/problem.resolved.toml", "again").Exits(0);
    }

    [Fact]
    public void TheResolvedProblemRepeatsTheResultInPlaceAndIsKeptOnceEdited()
    {
        workspace.Write("case.toml", Workspace.Patchy);
        workspace.Run().Exits(0);
        var first = File.ReadAllBytes(workspace.PathOf("out/u.npy"));
        workspace.RunFile("out/problem.toml", "out").Exits(0);
        Assert.Equal(OneRun, workspace.Entries());
        Assert.Equal(first, File.ReadAllBytes(workspace.PathOf("out/u.npy")));

        var edited = "# my remark\n" + workspace.Read("out/problem.toml");
        workspace.Write("out/problem.toml", edited);
        workspace.RunFile("out/problem.toml", "out").Exits(0);
        Assert.Equal(edited, workspace.Read("out/problem.toml"));
    }

    [Theory]
    [InlineData("out/report.html", "report.html is in the way")]
    [InlineData("out/study.csv/inside", "study.csv is in the way")]
    [InlineData("out/run-2", "run-2 is in the way")]
    [InlineData("out", "is a file, not a folder")]
    public void AFileInTheWayIsReportedBeforeTheSolve(string name, string message)
    {
        workspace.Write(name, "mine");
        var before = workspace.Snapshot();
        var session = workspace.Run("--vary", "source=1,2").Exits(2);
        Assert.Contains(message, session.Error);
        Assert.DoesNotContain("run 1 of 2", session.Error);
        Assert.Equal(before, workspace.Snapshot());
    }

    [UnixTheory]
    [InlineData("out/run-1", "elsewhere")]
    [InlineData("out/study.csv", "elsewhere/notes.txt")]
    [InlineData("out/study.csv", "elsewhere/nothing")]
    public void ALinkIsNeitherFollowedNorReplaced(string link, string target)
    {
        workspace.Write("elsewhere/notes.txt", "mine");
        Directory.CreateDirectory(workspace.PathOf("out"));
        File.CreateSymbolicLink(workspace.PathOf(link), workspace.PathOf(target));
        Assert.Contains("is in the way", workspace.Run("--vary", "source=1,2").Exits(2).Error);
        Assert.Equal(["notes.txt"], workspace.Entries("elsewhere"));
    }

    [Fact]
    public void AManifestCannotNameOtherFiles()
    {
        workspace.Write("out/notes.txt", "mine");
        var (notes, problem) = (workspace.PathOf("out/notes.txt"), workspace.PathOf("case.toml"));
        workspace.Write(
            "out/" + Manifest.Name,
            Manifest.Text([
                new("notes.txt", FingerprintStream.OfFile(notes)),
                new("../case.toml", FingerprintStream.OfFile(problem)),
            ])
        );
        workspace.Run().Exits(0);
        Assert.True(File.Exists(notes) && File.Exists(problem));
    }

    [Theory]
    [InlineData("--set", "kappa=-1")]
    [InlineData("--set", "method.layres=1")]
    [InlineData("--vary", "kappa=1,-1")]
    public void ARefusedRunLeavesNothingNotEvenAFolder(string flag, string value)
    {
        var session = workspace.RunFile("case.toml", "deep/down/out", flag, value).Exits(2);
        Assert.DoesNotContain("run 1 of 2", session.Error);
        Assert.Equal(["case.toml"], workspace.Entries("."));
    }

    [Fact]
    public void AFullDiskIsAMessageAndLeavesEarlierResultsWhole()
    {
        workspace.Run().Exits(0);
        var before = workspace.Snapshot();
        var outcome = ResultFolder.Use(workspace.PathOf("out"), [ResultNames.Contact, ResultNames.Summary], folder =>
        {
            folder.StageText(ResultNames.Contact, "new");
            folder.Stage(ResultNames.Vtk, _ => throw new IOException("No space left on device"));
            return folder.Commit();
        });
        Assert.Matches("^--out: cannot write to .*: No space left on device$", outcome.Faults());
        Assert.Equal(before, workspace.Snapshot());
    }

    [Fact]
    public void TwoRunsCannotShareAFolder()
    {
        var second = ResultFolder.Use(workspace.PathOf("out"), [], _ => Fin<Session>.Succ(workspace.Run())).Value();
        Assert.Contains("another run of cem is writing there", second.Exits(2).Error);
    }

    [Fact]
    public void WhatAKilledRunLeftIsClearedAway()
    {
        workspace.Write("out/.cem-lock", "");
        workspace.Write("out/.cem-staging/u.npy", "half");
        workspace.Run().Exits(0);
        Assert.Equal(OneRun, workspace.Entries());
    }

    [UnixTheory]
    [InlineData("TERM")]
    public void ASignalStopsAStudyAndLeavesEarlierResultsWhole(string signal)
    {
        workspace.Run().Exits(0);
        var before = workspace.Snapshot();
        var sources = "source=" + string.Join(',', Enumerable.Range(1, 200));
        using var process = workspace.Start(
            "run",
            "case.toml",
            "--out=out",
            "--set=cells=[200,200]",
            "--vary",
            sources
        );
        while (process.StandardError.ReadLine() is { } line && !line.StartsWith("run 2 ", StringComparison.Ordinal)) { }
        Programs.Run("sh", "-c", $"kill -{signal} {process.Id.ToString(CultureInfo.InvariantCulture)}").Exits(0);
        Assert.Contains("interrupted", Programs.Finish(process).Exits(130).Error);
        Assert.Equal(before, workspace.Snapshot());
    }
}
