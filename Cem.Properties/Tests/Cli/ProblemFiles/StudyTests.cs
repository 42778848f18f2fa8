using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Properties.Tests.Support;
using static Cem.Properties.Tests.Cli.ProblemFiles.Problems;

namespace Cem.Properties.Tests.Cli.ProblemFiles;

public class StudyTests
{
    private const string Pieces = Plain + "boundary.xmin = [{ neumann = 1, where = 'y < 1' }, { neumann = 2 }]";

    [Theory]
    [InlineData(Plain, "source=1 - x", Plain + "source = '1 - x'")]
    [InlineData(Plain, "source=-2*x", Plain + "source = '-2*x'")]
    [InlineData(Plain, "source=2 # 3", Plain + "source = 2")]
    [InlineData(Plain, "Method.Solver=fine", Plain + "method.solver = 'fine'")]
    [InlineData(Plain + "method.tolerance = 1e-3", "method.tolerance=none", Plain)]
    [InlineData(Plain, "cells=8", "cells = [8, 8]\nkappa = 1")]
    [InlineData(
        Plain,
        "kappa.pattern=channels",
        "cells = [4, 4]\nkappa = { pattern = 'channels', seed = 1, contrast = 1e3 }"
    )]
    [InlineData("cells = [4, 4]\nkappa.pattern = 'channels'", "kappa=1", Plain)]
    [InlineData(
        "kappa = { pattern = 'channels', seed = 2, contrast = 5 }",
        "kappa.file=plane\\l.png",
        "kappa = { file = 'plane/f8.npy', contrast = 5 }"
    )]
    [InlineData(
        Pieces,
        "boundary.xmin[2].neumann=.5",
        Plain + "boundary.xmin = [{ neumann = 1, where = 'y < 1' }, { neumann = 0.5 }]"
    )]
    [InlineData(Plain + "[vary]\n'method.layers' = [1, 2]", "method.layers=3", Plain + "method.layers = 3")]
    public void ASettingIsLikeAnEdit(string text, string set, string edited) => AssertSame(One(edited), One(text, set));

    [Fact]
    public void AStudyHasEveryCombinationWithTheMediumSlowestAndTheSourceFastest()
    {
        var study = Load(Plain + "[vary]\nsource = [1, 'x']\nmethod.layers = [1, 2]", varies: ["kappa=3,4"]).Value();
        Assert.Equal(["kappa", "method.layers", "source"], study.VariedKeys.ToArray());
        Assert.Equal(
            "311 31x 321 32x 411 41x 421 42x",
            string.Join(' ', study.Runs.Select(run => string.Concat(run.Varied.Select(setting => setting.Value))))
        );
        AssertSame(One(Plain, "kappa=4", "method.layers=1", "source=x"), study.Runs[5]);
    }

    [Theory]
    [InlineData("source=atan2(y, x), 1e-3,'max(x, y)'", "atan2(y, x)|0.001|max(x, y)")]
    [InlineData("method.coarse=[2, 1],[4, 2]", "[2, 1]|[4, 2]")]
    [InlineData("method.coarse=[[2, 1], 4,]", "[2, 1]|4")]
    [InlineData("method.layers=[auto, 2]", "auto|2")]
    [InlineData("boundary.xmin={robin=1,neumann=2},{contact=0}", "{ robin = 1, neumann = 2 }|{ contact = 0 }")]
    public void CommasInsideAValueDoNotPartIt(string vary, string values) =>
        Assert.Equal(values.Split('|'), Load(Plain, varies: [vary]).Value().Runs.Select(run => run.Varied[0].Value));

    [Fact]
    public void RunsShareTheFieldOfAFile()
    {
        var runs = Load("kappa.file = 'plane/f8.npy'", varies: ["kappa.contrast=10,100", "source=1,2"]).Value().Runs;
        Field Kappa(Run run) => run.Problem.Kappa.Component(0, 0)!;
        Assert.Same(Kappa(runs[0]), Kappa(runs[1]));
        Assert.Equal([10, 10, 100, 100], runs.Select(run => Kappa(run).AtCells(run.Problem.Grid).Max()));
    }

    [Fact]
    public void AStudysFaultsAreNamedOnce()
    {
        var forty = string.Join(',', Enumerable.Range(1, 40));
        Assert.Matches(
            "^vary: the study has 1600 runs",
            Load(Plain, varies: [$"source={forty}", $"kappa={forty}"]).Faults()
        );
        Assert.Matches("^method.layer: unknown key[^\n]*$", Load(Plain, varies: ["method.layer=1,2"]).Faults());
        Assert.Matches("^source: it is varied twice", Load(Plain, varies: ["source=1,2", "source=3"]).Faults());
        Assert.Matches("^vary.source: expected a key with a list", Load(Plain + "vary.source = 1").Faults());
        Assert.Matches("boundary.xmin is a list of 2", Load(Pieces, ["boundary.xmin.neumann=3"]).Faults());
    }
}
