using System.Text.RegularExpressions;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Properties.Tests.Formats;
using Cem.Properties.Tests.Support;
using FsCheck;
using static Cem.Properties.Tests.Cli.ProblemFiles.Problems;

namespace Cem.Properties.Tests.Cli.ProblemFiles;

public class ProblemFileTests
{
    [Fact]
    public void EveryKeyReachesTheProblem()
    {
        var run = One(
            """
            size = [1.5, "2*pi"]
            cells = [6, 4]
            source = { pattern = "lognormal", seed = 3, contrast = 10 }
            kappa = { xx = "2 + x", yy = 1, xy = 0.5 }
            [boundary]
            xmax = { robin = 2, neumann = "0.5*y" }
            ymin.contact = 0.25
            [[boundary.xmin]]
            neumann = 1
            where = "y < 0.5"
            [method]
            coarse = [3, 2]
            eigenvectors = "auto"
            layers = 2
            tolerance = 1e-5
            estimate = false
            space = "fixed"
            source_corrector = true
            multiplier = "difference"
            weight = "lagrange"
            c = 3
            max_iterations = 7
            compare = true
            [[boundary.xmin]]
            dirichlet = 0
            where = "y >= 0.5"
            """
        );
        var problem = new Problem(
            new([6, 4], [1.5, 2 * Math.PI]),
            Conductivity.Tensor(Parsed("2 + x"), 1, xy: 0.5),
            Media.Lognormal(3, 10),
            [
                BoundaryPiece.Neumann(Side.XMin, 1) with
                {
                    Where = Parsed("y < 0.5"),
                },
                BoundaryPiece.Dirichlet(Side.XMin, 0) with
                {
                    Where = Parsed("y >= 0.5"),
                },
                BoundaryPiece.Robin(Side.XMax, 2, Parsed("0.5*y")),
                BoundaryPiece.Contact(Side.YMin, 0.25),
            ]
        );
        var method = new Method
        {
            Coarse = [3, 2],
            Eigenvectors = Count.Auto,
            Layers = 2,
            Tolerance = 1e-5,
            Estimate = false,
            Space = Space.Fixed,
            SourceCorrector = true,
            Multiplier = Multiplier.Difference,
            Weight = Weight.Lagrange,
            C = 3,
            MaxIterations = 7,
            Compare = true,
        };
        AssertSame(run with { Problem = problem, Method = method }, run);
    }

    [Fact]
    public void DefaultsComeFromTheFile()
    {
        var run = One("kappa.file = 'volume/8.tif'");
        var medium = Field.Pixels([11, 7, 3], [.. Samples.Medium(3)]);
        AssertSame(run with { Problem = new(Grid.Unit(11, 7, 3), medium, 0, []), Method = new() }, run);
        Assert.Equal(
            "kappa: volume/8.tif: 8-bit TIFF stack; axes \"z-yx\" gives 11 x 7 x 3 cells along x, y, z; values 1 to 118",
            Assert.Single(run.Notes)
        );
        Assert.Equal(medium, One("kappa.file = 'volume/8.tif'\ncells = [22, 7, 9]").Problem.Kappa.Component(0, 0));
    }

    [DataFact]
    public void TwoCopiesOfAnSpe10LayerGiveTheSameSolution()
    {
        double[] Solve(string file, string keys)
        {
            var kappa = $"kappa={{ file = '{Path.Combine(Repository.Data, file)}', {keys} }}";
            var run = One(File.ReadAllText(Repository.Case("spe10.toml")), kappa, "method.solver=fine");
            return [.. new ContactPipeline(run.Method).Solve(run.Problem).Value().U];
        }
        var table = Solve("Kxx_48.dat", "axes = 'x-y'");
        var list = Solve("spe10-layer48.csv.gz", "column = 1, shape = [60, 220]");
        Assert.InRange(table.Zip(list, (a, b) => Math.Abs(a - b)).Max() / list.Max(Math.Abs), 0, 1e-3);
    }

    [Fact]
    public void APictureOnASideOfAVolumeFollowsThatSide()
    {
        var problem = One("cells = [5, 11, 7]\nkappa = 1\nboundary.xmax.contact.file = 'plane/f8.npy'").Problem;
        Assert.Equal(Samples.Value(8, 2), problem.Boundary[0].Value.At(problem.Grid, 1, 8.5 / 11, 2.5 / 7));
    }

    [Theory]
    [InlineData("[Kappa]\nFILE = \"plane\\f8.npy\"\n[METHOD]\nSolver = \"Fine\"\ncompare = True")]
    [InlineData(
        "kappa.file = \".\\\\plane\\\\f\\u0038.npy\" # it's \\ fine\nmethod = { solver = 'FINE', compare = \"true\" }"
    )]
    [InlineData("```toml\nkappa.file = “plane/f8.npy”\nmethod.solver\u00A0= ‘fine’\nmethod.compare = true\n```")]
    public void FilesAreReadAsPeopleTypeThem(string text) =>
        AssertSame(One("kappa.file = 'plane/f8.npy'\nmethod = { solver = 'fine', compare = true }"), One(text));

    [Fact]
    public void EveryFaultIsNamedAtOnce()
    {
        const string Text =
            "cells = [4, 4]\nsorce = 1\nkappa = 'z'\n[boundary]\ntop = 0\nymin = { contact = 0, dirichlet = '2x' }\n[method]\nlayers = 2.5";
        Assert.Collection(
            Load(Text, ["method.space=fixd", "layers"]).Faults().Split('\n'),
            fault => Assert.Equal("--set layers: expected KEY=VALUE, such as method.layers=3.", fault),
            fault => Assert.Equal("sorce: unknown key; did you mean \"source\"? (p.toml, line 2)", fault),
            fault =>
                Assert.Equal("kappa: the formula uses z, but the problem is two-dimensional. (p.toml, line 3)", fault),
            fault => Assert.Equal("boundary.top: unknown key; did you mean \"ymax\"? (p.toml, line 5)", fault),
            fault => Assert.Matches("^boundary.ymin.dirichlet: character 2 ", fault),
            fault => Assert.Matches("^boundary.ymin: dirichlet and contact conflict", fault),
            fault =>
                Assert.Equal("method.layers: expected a whole number or \"auto\", not 2.5. (p.toml, line 8)", fault),
            fault => Assert.Equal("method.space: \"fixd\" is not known; did you mean \"fixed\"? (--set)", fault)
        );
    }

    [Theory]
    [InlineData("kappa = 1", "^cells: missing")]
    [InlineData("cells = [4, 4]", "^kappa: missing")]
    [InlineData("kappa = 1\ncells = [2000000000, 2000000000, 2000000000]", "^cells: the grid is too large.* GB")]
    [InlineData("kappa = 1\ncells = [4, 1e12]", @"^cells\[2\]: expected a whole number")]
    [InlineData("kappa = 1\ncells = [0, 4]", "^cells: expected at least one cell")]
    [InlineData(
        "kappa.file = 'plane/f8.npy'\ncells = [7, 11]",
        @"must be a multiple of the file's shape \(11 x 7\).*order of its axes"
    )]
    [InlineData("kappa.file = 'volume/8.tif'\ncells = [11, 7]", "take a section with slice")]
    [InlineData("kappa.file = 'plane/F8.npy.'", "^kappa.file: .*no such file; did you mean \"f8.npy\"")]
    [InlineData("kappa = 'plane/f8.npy'", "for a file, write { file = ")]
    [InlineData("cells = [2, 2, 2]\nkappa = { xx = 1, yy = 1 }", "zz is missing")]
    [InlineData(Plain + "size = [1, 1, 1]", "^size: it has 3 lengths")]
    [InlineData(Plain + "boundary.zmin.contact = 0", "^boundary.zmin: a two-dimensional")]
    [InlineData(Plain + "boundary.xmin.where = 'y < 1'", "^boundary.xmin: a piece needs")]
    [InlineData(Plain + "[method]\nsource = 1", "^method.source: unknown key; it belongs at the top")]
    [InlineData(Plain + "KAPPA = 2", "^p.toml, line 3: .* given twice")]
    [InlineData(Plain + "source = sin(x)", "^p.toml, line 3: not valid TOML.* in quotes")]
    [InlineData("format = 2\nnovelty = 1", "^format: this release reads format 1, not 2[^\n]*$")]
    public void AFaultNamesItsCause(string text, string pattern) => Assert.Matches(pattern, Load(text).Faults());

    [Theory]
    [InlineData("source = ", "[")]
    [InlineData("source = ", "{a=")]
    [InlineData("", "a.")]
    [InlineData("[", "a.")]
    public void EndlessNestingIsRefused(string start, string unit) =>
        Assert.Contains(
            "p.toml, line 1",
            Load(start + string.Concat(Enumerable.Repeat(unit, 100_000)) + "a = 1").Faults()
        );

    [SeededProperty(2000)]
    public void AnyTextGivesAStudyOrAFault(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        string[] pieces =
        [
            "",
            "\n",
            .. "[ ] [[ { } = , . \" ' \"\"\" \\ # - 0 1e99 nan true file vary x “ 1979-05-27 99999999999999999999".Split(
                ' '
            ),
        ];
        string Sometimes(string text) => random.Next(3) == 0 ? random.Splice(text, pieces) : text;
        var text = File.ReadAllText(Repository.Case(random.Pick("uneven.toml", "mixed.toml", "cube.toml")));
        var set = random.Pick(
            "source={file='plane/f8.npy',crop=[[0,1],[0,1]],values={1=2}}",
            "boundary.ymax.2.neumann=x",
            "vary.cells=[8,9]"
        );
        if (
            Load(Sometimes(text), [Sometimes(set)], [Sometimes("method.coarse=2,[3,4]")])
                .Failed(out var study, out var error)
        )
            Assert.All(Fault.Messages(error), message => Assert.Contains(": ", message));
        else
            Assert.NotEmpty(study.Runs);
    }

    [Fact]
    public void EveryFragmentInTheReferenceHasKnownKeys()
    {
        var page =
            File.ReadAllText(Path.Combine(Repository.Root, "docs", "problem-file.md"))
            + File.ReadAllText(Path.Combine(Repository.Root, "docs", "data-files.md"));
        var fragments = page.Split("```toml\n# fragment\n").Skip(1).Select(rest => rest.Split("```")[0]).ToList();
        Assert.NotEmpty(fragments);
        foreach (var fragment in fragments)
            if (Load(fragment).Failed(out _, out var error))
                Assert.All(Fault.Messages(error), message =>
                    Assert.Matches("^(cells|kappa): missing|no such file", message)
                );
        var keys = KnownKeys.Root.Concat([
            .. FileTable.Keys,
            .. KnownKeys.Pattern,
            .. KnownKeys.Piece,
            .. KnownKeys.Method,
            .. KnownKeys.Output,
        ]);
        Assert.All(keys.Concat(Operations.Names.Split(' ')), key =>
            Assert.Matches($@"`\[?{Regex.Escape(key)}\b", page)
        );
    }
}
