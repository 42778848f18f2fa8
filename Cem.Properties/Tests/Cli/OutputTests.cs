using System.Text.Json.Nodes;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;
using Cem.Properties.Tests.Cli.ProblemFiles;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Cli;

/// <summary>The <c>[output]</c> table, and how the results name a solver.</summary>
public class OutputTests
{
    [Theory]
    [InlineData("u", "u.npy")]
    [InlineData("vtk", "solution.vtk")]
    [InlineData("report", "report.html")]
    public void AFileThatIsSwitchedOffGoesAndNothingPointsToIt(string key, string name)
    {
        using var workspace = new Workspace();
        workspace.Run().Exits(0);
        var all = workspace.Entries();
        Assert.Contains(name, all);
        Assert.DoesNotContain(name, workspace.Run("--set", $"output.{key}=false").Exits(0).Out);
        Assert.Equal(all.Except([name]), workspace.Entries());
        if (key != "report")
            Assert.DoesNotContain(name, workspace.Read("out/report.html"));
        workspace.RunFile("out/problem.toml", "again").Exits(0);
        Assert.Equal(workspace.Entries(), workspace.Entries("again"));
    }

    [Fact]
    public void AUsersFileIsNotInTheWayOfOneThatIsSwitchedOff()
    {
        using var workspace = new Workspace();
        workspace.Write("out/solution.vtk", "mine");
        workspace.Run("--set", "output.vtk=false").Exits(0);
        Assert.Equal("mine", workspace.Read("out/solution.vtk"));
    }

    [Fact]
    public void AStudyLinksOnlyToTheReportsThatExist()
    {
        using var workspace = new Workspace();
        workspace.Run("--vary", "output.report=false,true").Exits(0);
        Assert.DoesNotContain("run-1/report.html", workspace.Read("out/report.html"));
        Assert.Contains("run-2/report.html", workspace.Read("out/report.html"));
        workspace.Run("--vary", "source=1,2", "--set", "output.report=false").Exits(0);
        Assert.DoesNotContain(workspace.Entries(), name => name.EndsWith(".html", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("output = false", "output: expected a table")]
    [InlineData("output.vtk = 0", "output.vtk: expected one of false, true")]
    [InlineData("output.npy = false", "did you mean \"u\"?")]
    [InlineData("vtk = false", "it belongs in [output]")]
    public void ABadOutputTableIsExplained(string line, string message) =>
        Assert.Contains(message, Problems.Load(Problems.Plain + line).Faults());

    [Theory]
    [InlineData("multigrid", Solver.Multigrid)]
    [InlineData("Auto", Solver.Auto)]
    [InlineData("multiscale", Solver.Multiscale)]
    public void ANamedSolverAndItsToleranceSurviveTheResolvedFile(string name, Solver solver)
    {
        var run = Problems.One(Problems.Plain, "method.solver=" + name, "method.tolerance=1e-7");
        var again = Problems.One(ResolvedProblem.Text(run, run.Method, file => file));
        Assert.Equal((solver, 1e-7, true), (again.Method.Solver, again.Method.Tolerance, again.NamesSolver));
    }

    [Fact]
    public void NoSolverNamedStaysSoUnlessAnotherRan()
    {
        var run = Problems.One(Problems.Plain, "method.tolerance=1e-7");
        string After(Solver ran) => ResolvedProblem.Text(run, run.Method with { Solver = ran }, file => file);
        Assert.False(Problems.One(After(Solver.Multiscale)).NamesSolver);
        Assert.Equal(Solver.Multigrid, Problems.One(After(Solver.Multigrid)).Method.Solver);
    }

    [Fact]
    public void CyclesAndNotesReachTheSummaryAndTheReport()
    {
        var file = ProblemFile.Parse(Workspace.Parabola).Value();
        var fine = new ContactPipeline(file.Method).Solve(file.Problem).Value();
        var method = new Method { Solver = Solver.Multigrid, Tolerance = 1e-6 };
        var solution = new Solution(fine.Problem, method, fine.Contact, fine.Kkt, fine.Trace)
        {
            U = fine.U,
            Cycles = 17,
            Notes = ["a <note>"],
        };
        using var stream = new MemoryStream();
        SummaryFile.Write(stream, solution, [], new(1, null));
        var summary = JsonNode.Parse(stream.ToArray())!;
        Assert.Equal(("multigrid", 17), ((string)summary["solver"]!, (int)summary["cycles"]!));
        Assert.Equal(1e-6, (double)summary["method"]!["tolerance"]!);
        Assert.Equal("a <note>", (string)Assert.Single(summary["notes"]!.AsArray())!);
        Assert.Empty(summary["warnings"]!.AsArray());
        var page = RunReport.Html("", solution, [], [], []);
        Assert.Contains("class=\"note\">a &lt;note&gt;", page);
        Assert.Matches("multigrid cycles</td><td[^>]*>17<", page);
    }
}
