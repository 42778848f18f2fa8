using System.Globalization;
using System.Text;
using Cem.Cli.Commands;
using Cem.Cli.Input;
using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Properties.Tests.Support;
using FsCheck;
using static Cem.Properties.Tests.Cli.ProblemFiles.Problems;

namespace Cem.Properties.Tests.Cli.ProblemFiles;

public sealed class ResolvedProblemTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("cem-");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("small.toml")]
    [InlineData("uneven.toml")]
    [InlineData("mixed.toml")]
    [InlineData("cube.toml")]
    [InlineData("analytic.toml")]
    [InlineData("floating.toml")]
    [InlineData("cycling.toml")]
    public void ACaseRepeats(string name)
    {
        var run = LoadFile(Repository.Case(name));
        AssertSame(run, LoadFile(Write(run, "out")));
    }

    [Theory]
    [InlineData("kappa = { file = 'volume/v73.mat', slice = { y = 2 }, crop = [[1, 5], [0, 2]], contrast = 7 }")]
    [InlineData(
        "kappa.xx = { file = 'special/mask.png', values = { 0 = 1, '1.0' = 5 } }\nkappa.yy.pattern = 'inclusions'"
    )]
    [InlineData(
        Plain
            + "source = '''x +\n\ty'''\nboundary.xmin = [{ robin = { file = 'plane/list.dat', shape = [1, 77] } }, { contact = 1 }]"
    )]
    public void FileTablesRepeat(string text)
    {
        var again = LoadFile(Write(One(text), "out"));
        AssertSame(One(text), again);
        Assert.Empty(again.Warnings);
    }

    [SeededProperty(300)]
    public void EveryNumberKeepsItsBits(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var value = Math.ScaleB(
            random.NextDouble() - 0.5,
            random.Next(2) == 0 ? random.Next(-1070, 1020) : random.Next(70)
        );
        var run = One(Plain, "source=" + value.ToString("E17", CultureInfo.InvariantCulture));
        Assert.Equal(Field.Constant(value), One(ResolvedProblem.Text(run, run.Method, file => file)).Problem.Source);
    }

    [Fact]
    public void OnlyTheKeysThatCountAreWritten()
    {
        string Text(Method method) => ResolvedProblem.Text(One(Plain), method, file => file);
        Assert.Contains(
            "coarse = [2, 2]\neigenvectors = \"auto\"\nlayers = 1\nestimate",
            Text(
                new()
                {
                    Coarse = [2, 2],
                    Eigenvectors = Count.Auto,
                    Layers = 1,
                }
            )
        );
        Assert.DoesNotMatch("layers|space|weight", Text(new() { Solver = Solver.Fine, Layers = 1 }));
        Assert.Contains("format = 1\nsize = [1, 1]\ncells = [4, 4]\nsource = 0\n", Text(new()));
    }

    [Fact]
    public void ResultsMoveWithTheirProjectAndNoticeAChangedMedium()
    {
        var project = folder.CreateSubdirectory("first");
        File.WriteAllText(Path.Combine(project.FullName, "médium 1.txt"), "1 2\n3 4");
        File.WriteAllText(
            Path.Combine(project.FullName, "p.toml"),
            "[kappa]\r\nfile = \"médium 1.txt\"\r\n",
            Encoding.Unicode
        );
        Write(LoadFile(Path.Combine(project.FullName, "p.toml")), "first/results/p");
        project.MoveTo(Path.Combine(folder.FullName, "second"));
        var resolved = Path.Combine(project.FullName, "results", "p", "problem.toml");
        Assert.Empty(LoadFile(resolved).Warnings);
        File.WriteAllText(Path.Combine(project.FullName, "médium 1.txt"), "1 2\n3 5");
        Assert.Contains("has changed", Assert.Single(LoadFile(resolved).Warnings));
    }

    private static Run LoadFile(string path) => Assert.Single(ProblemLoader.Load(path, [], []).Value().Runs);

    private string Write(Run run, string subfolder)
    {
        var target = folder.CreateSubdirectory(subfolder).FullName;
        var path = Path.Combine(target, "problem.toml");
        File.WriteAllText(path, ResolvedProblem.Text(run, run.Method, file => Disk.PathFrom(target, file)));
        return path;
    }
}
