using System.Text.RegularExpressions;
using Cem.Pipeline.Formats.Results;

namespace Cem.Properties.Tests.Cli;

public class StudyTests
{
    [Fact]
    public void TheStudyFileHasARowPerRunAndIterateThatAgreesWithTheSummaries()
    {
        using var workspace = new Workspace(Workspace.Patchy + "\ncompare = true");
        var printed = workspace.Run("--vary", "method.layers=1,2", "--vary", "method.eigenvectors=3,4").Exits(0).Out;
        var runs = workspace.Rows("out/study.csv").GroupBy(row => row["run"]).ToArray();
        Assert.Equal(
            ["1: 1 3", "2: 1 4", "3: 2 3", "4: 2 4"],
            runs.Select(rows => $"{rows.Key}: {rows.First()["method.layers"]} {rows.First()["method.eigenvectors"]}")
        );
        foreach (var rows in runs)
        {
            var summary = workspace.Summary("out/run-" + rows.Key);
            Assert.Equal(rows.First()["method.layers"], summary["method"]!["layers"]!.ToString());
            var errors = summary["iterations"]!
                .AsArray()
                .Select(iterate => (double)iterate!["error_energy"]!)
                .ToArray();
            Assert.Equal(errors, rows.Select(row => Workspace.Number(row["error_energy"])));
            var cells = errors.Select(error => Regex.Escape(Numbers.Scientific(error)));
            Assert.Matches("error_energy +" + string.Join(" +", cells), printed);
        }
        Assert.Matches(@"method.layers +method.eigenvectors +quantity +k=0 +k=1 ", printed);
        var page = workspace.Read("out/report.html");
        Assert.Contains("Against method.eigenvectors", page);
        Assert.Contains("Error in the energy norm", page);
        Assert.Contains("href=\"run-4/report.html\"", page);
    }

    [Fact]
    public void OneUnconvergedRunMakesTheStudyExitWithOne()
    {
        using var workspace = new Workspace(Workspace.Patchy);
        var session = workspace.Run("--vary", "method.max_iterations=1,100").Exits(1);
        Assert.Matches(@"warning: .*\(run 1: method.max_iterations = 1\)", session.Error);
        Assert.Equal(["0", "1"], workspace.Rows("out/study.csv").Select(row => row["converged"]).Distinct());
        Assert.Contains("Estimated error in the energy norm", workspace.Read("out/report.html"));
    }

    [Theory]
    [InlineData("-2.5e-3", "-2.5e-3")]
    [InlineData("auto", "auto")]
    [InlineData("-2*x", "'-2*x")]
    [InlineData(" =1+1", "' =1+1")]
    [InlineData("@a", "'@a")]
    [InlineData("-Infinity", "'-Infinity")]
    [InlineData("max(x, y)", "\"max(x, y)\"")]
    [InlineData("+\"a\"\nb", "\"'+\"\"a\"\"\nb\"")]
    [InlineData("a;=1", "\"a;'=1\"")]
    public void TextStaysTextAndNumbersStayNumbersInASpreadsheet(string value, string cell) =>
        Assert.Equal(cell, StudyFile.Cell(value));
}
