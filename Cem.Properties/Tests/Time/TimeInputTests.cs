using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Cli;
using Cem.Properties.Tests.Support;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Time;

/// <summary>Formulas in t, and the faults of a problem in time.</summary>
public class TimeInputTests
{
    private const string Plain = """
        cells = [8, 8]
        kappa = 1
        boundary = { ymax = { dirichlet = 0 }, ymin = { contact = 0 } }

        """;

    [Theory]
    [InlineData("sin(6*x)*cos(t)", 1, false)]
    [InlineData("t*x*t*y/(1 + t)/(2 + x)", 1, false)]
    [InlineData("-(x + t)*(y - 2*t) + 1", 4, false)]
    [InlineData("(x - 0.3*t)^2", 4, false)]
    [InlineData("2*(t < 1 and x > 0.2) - y*sin(t) + x*sin(t)", 2, false)]
    [InlineData("x*t - sin(x*t) + 3", 2, true)]
    [InlineData("x/(x + t)", 0, true)]
    [InlineData("(x*t)^0.5", 0, true)]
    [InlineData("t*sin(x - t)", 0, true)]
    [InlineData("(x + t)^4*(y + t*t)^4*(1 + x*sin(t))^4", 0, true)]
    public void AFormulaIsTheSumOfItsTermsAndItsRest(string text, int terms, bool hasRest)
    {
        var grid = Grid.Unit(2, 2);
        var field = Formula.ParseInTime(text).Value();
        var parts = field.Separate();
        Assert.Equal(terms, parts.Terms.Length);
        Assert.Equal(hasRest, parts.Rest is not null);
        foreach (var time in (string[])["0.25", "1.75"])
        {
            var t = Workspace.Number(time);
            var expected = Formula
                .Parse(System.Text.RegularExpressions.Regex.Replace(text, @"\bt\b", time))
                .Value()
                .At(grid, 0.7, 0.4);
            var sum =
                parts.Terms.Sum(term => term.Factor(t) * term.Shape.At(grid, 0.7, 0.4))
                + (parts.Rest?.AtTime(t).At(grid, 0.7, 0.4) ?? 0);
            Close(expected, field.AtTime(t).At(grid, 0.7, 0.4), 1e-15);
            Close(expected, sum, 1e-12);
        }
    }

    [Theory]
    [InlineData("source: depends on t, but the problem has no time", "source='t'")]
    [InlineData("capacity: needs a [time] table", "capacity=1")]
    [InlineData("time: steps is missing", "time.end=1")]
    [InlineData("time.end: expected a positive number", "time={end='t', steps=1}")]
    [InlineData("time.dt: unknown key; give end and steps", "time={end=1, steps=1, dt=1}")]
    [InlineData("time.steps: must be from 1", "time={end=1, steps=0}")]
    public void TimeMustBeStatedInFull(string message, string setting) => Refused(message, setting);

    [Theory]
    [InlineData("kappa: cannot depend on t", "kappa='1 + t'")]
    [InlineData("density: cannot depend on t", "density='1 + t'")]
    [InlineData("time.initial: cannot depend on t", "time.initial='t'")]
    [InlineData("boundary.xmin.robin: cannot depend on t", "boundary.xmin.robin='t'")]
    [InlineData("boundary.ymin.where: cannot depend on t", "boundary.ymin.where='x < t'")]
    [InlineData("density: must be finite and not negative, but is -1", "density=-1")]
    [InlineData("capacity: must be finite and not negative", "capacity='x - 0.5'")]
    [InlineData("density: is zero on only part of the solid", "density='x > 0.5'")]
    [InlineData("time.initial: violates the bound: it is 0.125 at x = 0.125, y = 0", "time.initial='x'")]
    [InlineData("time.velocity: has no meaning without a density", "time.velocity=1")]
    [InlineData("time.probes[2]: lies outside the box: y = 1.5", "time.probes=[[0, 1], [0.5, 1.5]]")]
    [InlineData("time.probes[1]: needs 2 coordinates", "time.probes=[[0.5]]")]
    [InlineData("time.probes: expected a list of points", "time.probes=[0.5, 0.5]")]
    [InlineData("time.probes[1]: lies in a void", "time.probes=[[0.1, 0.5]]", "kappa='x > 0.3'")]
    [InlineData("source: is not finite (at t = 0.75)", "source='sqrt(0.5 - t)*x'")]
    [InlineData("a gap must be a number", "boundary.ymin.contact='sqrt(x + 0.5 - t)'")]
    [InlineData("pulls it away from the obstacle", "capacity=0", "boundary.ymax={neumann='0.6 - t'}")]
    [InlineData(
        "pulls it away from the obstacle",
        "capacity=0",
        "boundary.ymax={neumann='0.6 - t'}",
        "method.coarse=2"
    )]
    public void BadInputInTimeIsNamed(string message, params string[] settings) =>
        Refused(message, ["time={end=1, steps=4}", "capacity=1", .. settings]);

    [Fact]
    public void TheLibraryRefusesTimeWhereItHasNoMeaning()
    {
        var problem = Motions.File(Plain).Problem;
        var pipeline = new ContactPipeline(new Method());
        Assert.Contains("has no time", pipeline.Solve(problem with { Source = Field.InTime(time => time) }).Faults());
        Assert.Contains("time: missing", pipeline.Evolve(problem).Single().Faults());
        Assert.Contains("Evolve", pipeline.Steps(problem with { Time = new Evolution(1, 1) }).Single().Faults());
    }

    [Theory]
    [InlineData("", Solver.Fine)]
    [InlineData("method = { tolerance = 1e-6 }", Solver.Fine)]
    [InlineData("method = { coarse = 2 }", Solver.Multiscale)]
    [InlineData("method = { space = 'rebuilt' }", Solver.Multiscale)]
    [InlineData("method = { solver = 'multiscale' }", Solver.Multiscale)]
    public void TheReducedModelRunsOnlyIfItIsNamed(string method, Solver solver) =>
        Assert.Equal(solver, Motions.Solve($"{Plain}time = {{ end = 1, steps = 4 }}\n{method}").Method.Solver);

    private static void Refused(string message, params string[] settings)
    {
        using var workspace = new Workspace(Plain);
        Assert.Contains(message, workspace.Run([.. settings.Select(setting => $"--set={setting}")]).Exits(2).Error);
        Assert.Equal(["case.toml"], workspace.Entries("."));
    }
}
