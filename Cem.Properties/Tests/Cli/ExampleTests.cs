using Cem.Cli.Commands;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Cli;

public class ExampleTests
{
    public static TheoryData<string> Names => [.. Examples.Names.Where(name => name != "porous")];

    [Fact]
    public void ThePorousExampleMeasuresAConductivityUnderItsSolidFraction()
    {
        using var workspace = new Workspace(Workspace.Cem(["example", "porous"]).Exits(0).Out);
        workspace.Run("--set=cells=[16,16,16]").Exits(0);
        var summary = workspace.Summary();
        Assert.InRange((double)summary["effective_kappa"]!, 0.01, 1 - (double)summary["voids"]!["cells"]! / 4096);
        Measures.Close((double)summary["effective_kappa"]!, (double)summary["fluxes"]!["xmax"]!, 1e-3);
    }

    [Fact]
    public void TheListStartsWithContactAndCoversTheFolder()
    {
        var listed = Workspace.Cem(["example"]).Exits(0).Out.TrimEnd().Split('\n').Select(line => line.Split(' ')[0]);
        var files = Directory.GetFiles(Path.Combine(Repository.Root, "examples"), "*.toml");
        Assert.Equal("contact", listed.First());
        Assert.Equal(files.Select(Path.GetFileNameWithoutExtension).Order(), listed.Order());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void AnExampleLoadsAsItIsAndMakesPartialContactAtAReducedSize(string name)
    {
        using var workspace = new Workspace(Workspace.Cem(["example", name]).Exits(0).Out);
        var study = ProblemLoader.Load(workspace.PathOf("case.toml"), [], []).Value();
        string[] smaller = name switch
        {
            "volume" => ["--set=cells=[10,10,10]"],
            "contact" or "obstacle" or "wavy" => ["--set=cells=[40,40]"],
            "impact" => ["--set=cells=[20,20]", "--set=time={end=0.8, steps=80, velocity=-0.05}"],
            "indentation" => ["--set=cells=[40,20]"],
            "membrane" => ["--set=cells=[40,40]", "--set=time.steps=100"],
            "paper-coarse" => ["--set=cells=[40,40]", "--vary=method.coarse=4,8"],
            _ => ["--set=cells=[40,40]", "--set=method.coarse=8"],
        };
        workspace.Run(smaller).Exits(0);
        var folder = study.VariedKeys.IsEmpty ? "out" : "out/run-2";
        Assert.Equal(
            ["0", "1"],
            workspace.Rows(folder + "/contact.csv").Select(row => row["active"]).Distinct().Order()
        );
        if (study.IsSingleRun && (string)workspace.Summary()["solver"]! != "fine")
            Assert.InRange((double)workspace.Summary()["error_estimate"]!, 0, name == "membrane" ? 0.01 : 1e-4);
    }

    [Fact]
    public void TheWavyExampleGivesThePressureThatItsCommentStates()
    {
        using var workspace = new Workspace(Workspace.Cem(["example", "wavy"]).Exits(0).Out);
        workspace.Run().Exits(0);
        var edge = Math.Pow(Math.Sin(0.2 * Math.PI), 2);
        var mean = 0.02 * Math.PI * edge;
        double Exact(double x) =>
            2 * mean * Math.Cos(Math.PI * x) * Math.Sqrt(Math.Max(0, edge - Math.Pow(Math.Sin(Math.PI * x), 2))) / edge;
        var errors = workspace
            .Rows("out/contact.csv")
            .Select(row => Math.Abs(Workspace.Number(row["lambda"]) - Exact(Workspace.Number(row["x"]))));
        Assert.InRange(errors.Average(), 0, 0.005 * mean);
        Measures.Close(0.5 * mean, (double)workspace.Summary()["contact_force"]!, 1e-9);
    }
}
