using Cem.Cli.Commands;
using Cem.Domain;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Cli;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Discretisation;

/// <summary>Samples with voids, fluxes and both kinds of bound, against known answers.</summary>
public class SampleTests
{
    private static readonly BoundaryPiece[] Across =
    [
        BoundaryPiece.Dirichlet(Side.XMin, 1),
        BoundaryPiece.Dirichlet(Side.XMax, 0),
    ];

    public static TheoryData<string> Solvers => EverySolver.Names;

    [Theory]
    [MemberData(nameof(Solvers))]
    public void PorousCasesMatchTheirReference(string solver)
    {
        foreach (var name in new[] { "porous", "sample" })
        {
            var solution = EverySolver.Solve(solver, Cases.Load(name).Problem);
            var expected = Cases.Expected(name, "fine");
            void Check(string key, double actual) =>
                Measures.Close(expected.GetProperty(key).GetDouble(), actual, 1e-6);
            var defined = solution.U.Where(double.IsFinite).ToArray();
            Check("energy_norm", solution.EnergyNorm);
            Assert.Equal(expected.GetProperty("u_min").GetDouble(), defined.Min(), 1e-7);
            Check("u_max", defined.Max());
            Check("contact_force", solution.ContactForce);
            Check("void_nodes", solution.U.Length - defined.Length);
            Check("flux_xmin", solution.Fluxes[(int)Side.XMin]);
            Assert.Equal(
                expected.GetProperty("active").EnumerateArray().Last().GetInt32(),
                solution.Contact.ActiveCount
            );
            Assert.Empty(solution.Warnings);
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void AMaskAndItsStandInHaveTheSameConductivity(string solver)
    {
        foreach (var name in new[] { "zero-kappa", "side-flux" })
        {
            var solution = EverySolver.Solve(solver, Sample(name));
            Measures.Close(0.4428897, solution.EnergyNorm, 1e-6);
            Measures.Close(0.196151, solution.Fluxes[(int)Side.XMax], 5e-6);
            Measures.Close(0.196151, solution.EffectiveKappa!.Value, 5e-6);
            Assert.Empty(solution.Warnings);
        }
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void AnExtremeContrastIsSolvedOrSaysThatItIsNot(string solver)
    {
        var problem = Sample("extreme-contrast");
        var said = EverySolver
            .Pipeline(solver, 1e-4)
            .Solve(problem)
            .Match(solution => string.Concat(solution.Warnings), fault => fault.Message);
        Assert.Contains("stands for a void, use 0", said, StringComparison.Ordinal);
        foreach (var contrast in new[] { 1e10, 1e13 })
        {
            var solution = EverySolver.Solve(
                solver,
                problem with
                {
                    Grid = Grid.Unit(100, 100),
                    Kappa = Media.Inclusions(seed: 0, contrast),
                },
                1e-4
            );
            var limit = EverySolver.Solve("fine", solution.Problem with { Kappa = Media.Inclusions(seed: 0, 1e7) });
            Measures.Close(limit.ContactForce, solution.ContactForce, 2e-4);
            Assert.True(solution.Converged && solution.Warnings.IsEmpty);
        }
    }

    [Fact]
    public void CellsThatTouchAtACornerConduct() =>
        Assert.Equal(0.14, EverySolver.Solve("fine", Sample("corner-leak")).EffectiveKappa!.Value, 2);

    [Theory]
    [MemberData(nameof(Solvers))]
    public void ALoadedGrainThatNothingHoldsIsLeftOutWithAWarning(string solver)
    {
        static bool IsRing(double x, double y) => Math.Max(Math.Abs(x - 0.5), Math.Abs(y - 0.5)) is > 0.1 and < 0.2;
        var problem = new Problem(Grid.Unit(20, 20), Field.Of((x, y) => IsRing(x, y) ? 0 : 1), 1, [.. Across]);
        var solution = EverySolver.Solve(solver, problem);
        Assert.Equal(new VoidCells(48, 16), solution.Voids);
        Assert.Contains("16 cells", Assert.Single(solution.Warnings), StringComparison.Ordinal);
        Measures.Close(1 - 0.16, solution.Fluxes.Sum(), 1e-7);
        Assert.Null(solution.EffectiveKappa);
        Assert.Empty(EverySolver.Solve(solver, problem with { Source = 0 }).Warnings);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void ANodeWithTwoBoundsKeepsBoth(string solver)
    {
        BoundaryPiece[] pieces =
        [
            BoundaryPiece.Dirichlet(Side.YMax, 0),
            BoundaryPiece.Contact(Side.XMin, 0.5),
            BoundaryPiece.Contact(Side.YMin, -0.1) with
            {
                Bound = Bound.Lower,
            },
        ];
        var problem = new Problem(Grid.Unit(16, 16), 1, -1, [.. pieces]);
        var solution = EverySolver.Solve(solver, problem);
        Assert.Equal(-0.1, solution.U[0]);
        Measures.Close(0.4, solution.ContactForce, 1e-7);
        Assert.Equal(-0.1, EverySolver.Pipeline(solver, 1e-8).Steps(problem).Last().Value().U[0], 1e-9);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void AnUnloadedBodyThatIsSqueezedBetweenBoundsIsSolved(string solver)
    {
        var problem = new Problem(
            Grid.Unit(16, 16),
            3,
            0,
            [BoundaryPiece.Contact(Side.XMin, 0), BoundaryPiece.Contact(Side.XMax, 2) with { Bound = Bound.Lower }]
        );
        Measures.Close(6, EverySolver.Solve(solver, problem).Fluxes[(int)Side.XMin], 1e-7);
    }

    [Theory]
    [MemberData(nameof(Solvers))]
    public void AnInfiniteGapNeverTouches(string solver)
    {
        var gap = Field.Of((x, _) => x > 0.5 ? double.PositiveInfinity : 0);
        var solution = EverySolver.Solve(
            solver,
            new Problem(Grid.Unit(16, 16), 1, 1, [BoundaryPiece.Contact(Side.YMin, gap)])
        );
        Assert.Equal(9, solution.ContactNodes.Length);
        Measures.Close(1, solution.ContactForce, 1e-7);
    }

    [Theory]
    [InlineData("kappa = 0", "xmin = { dirichlet = 0 }", "kappa: is 0 in every cell")]
    [InlineData("kappa = 'x > 0.5'", "xmin = { dirichlet = 0 }", "nothing holds the body")]
    [InlineData("kappa = { xx = 0, yy = 1 }", "xmin = { dirichlet = 0 }", "in a void every entry is exactly 0")]
    [InlineData("kappa = 1\nsource = 1", "xmin = { contact = 0, bound = 'lower' }", "Make the total load negative")]
    [InlineData("kappa = 1", "xmin = { dirichlet = 0, bound = 'lower' }", "applies only to a contact piece")]
    [InlineData("kappa = 1", "xmin = { contact = 0, bound = 'below' }", "lower")]
    [InlineData(
        "kappa = 1",
        "xmin = { contact = 0 }\nymin = { contact = 1, bound = 'lower' }",
        "at least 1 and at most 0"
    )]
    public void BadInputIsRefusedWithItsCause(string keys, string pieces, string cause)
    {
        using var workspace = new Workspace($"cells = 8\n{keys}\n[boundary]\n{pieces}");
        Assert.Contains(cause, workspace.Run().Exits(2).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void TheResultFilesShowVoidsAndFluxesAndRepeatTheRun()
    {
        using var workspace = new Workspace(File.ReadAllText(Repository.Case("porous.toml")));
        workspace.Run().Exits(0);
        var summary = workspace.Summary();
        Assert.Equal(1108, (int)summary["voids"]!["cells"]!);
        Measures.Close(-0.1392770981, (double)summary["fluxes"]!["xmin"]!, 1e-6);
        Assert.Null(summary["effective_kappa"]);
        Assert.Contains(
            "SCALARS solid",
            File.ReadAllText(workspace.PathOf("out/solution.vtk")),
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("NaN\"", File.ReadAllText(workspace.PathOf("out/report.html")), StringComparison.Ordinal);
        var again = ProblemLoader.Load(workspace.PathOf("out/problem.toml"), [], []).Value().Runs[0].Solve();
        Assert.Equal((double)summary["energy_norm"]!, again.EnergyNorm);
    }

    private static Problem Sample(string name) =>
        ProblemLoader.Load(Repository.Case($"Samples/{name}/problem.toml"), [], []).Value().Runs[0].Problem;
}
