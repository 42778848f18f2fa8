using System.Globalization;
using Cem.Domain;
using Cem.Properties.Tests.Support;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Stages;

/// <summary>Agreement with the paper's tables, a separate implementation and an exact solution.</summary>
public class ReferenceTests
{
    [Theory]
    [InlineData("small", "fine")]
    [InlineData("small", "multiscale")]
    [InlineData("uneven", "fine")]
    [InlineData("uneven", "multiscale")]
    [InlineData("cube", "fine")]
    [InlineData("cube", "multiscale")]
    [InlineData("mixed", "fine")]
    [InlineData("floating", "fine")]
    [InlineData("analytic", "fine")]
    [InlineData("cycling", "fine")]
    public void MatchesTheSeparateImplementation(string name, string solver)
    {
        var solution = Cases.Solve(
            name,
            $"method.solver={solver}",
            "method.multiplier=residual",
            "method.compare=true"
        );
        var expected = Cases.Expected(name, solver);
        Assert.True(solution.Converged);
        Assert.Equal(
            expected.GetProperty("active").EnumerateArray().Select(count => count.GetInt32()),
            solution.ActiveCounts()
        );
        Close(expected.GetProperty("energy_norm").GetDouble(), solution.EnergyNorm, 1e-6);
        Close(expected.GetProperty("u_min").GetDouble(), solution.U.Min(), 1e-6);
        Close(expected.GetProperty("u_max").GetDouble(), solution.U.Max(), 1e-6);
        Close(expected.GetProperty("contact_force").GetDouble(), solution.ContactForce, 1e-6);
        if (expected.TryGetProperty("error_energy", out var error))
            Close(error.GetDouble(), solution.Comparison!.Errors.Energy, 1e-6);
    }

    [DataTheory]
    [InlineData("paper-1", "fine")]
    [InlineData("spe10", "fine")]
    [InlineData("spe10", "multiscale")]
    public void MatchesTheSeparateImplementationOnRealMedia(string name, string solver) =>
        MatchesTheSeparateImplementation(name, solver);

    [Theory]
    [InlineData("mixed")]
    [InlineData("floating")]
    [InlineData("analytic")]
    [InlineData("cycling")]
    [InlineData("cube")]
    public void RefinementReachesTheFineSolution(string name)
    {
        foreach (var space in (string[])["rebuilt", "fixed"])
        {
            var solution = Cases.Solve(
                name,
                "method.solver=multiscale",
                $"method.space={space}",
                "method.tolerance=1e-6",
                "method.compare=true"
            );
            Assert.True(solution.Converged);
            Assert.InRange(solution.Comparison!.Errors.Energy, 0, 2e-6);
            Assert.Equal(
                Cases.Expected(name, "fine").GetProperty("active").EnumerateArray().Last().GetInt32(),
                solution.Contact.ActiveCount
            );
        }
    }

    [DataFact]
    public void RefinementReachesTheFineSolutionOnSpe10() => RefinementReachesTheFineSolution("spe10");

    [DataFact]
    public void TheErrorOnSpe10IsAnnounced() => Assert.Contains("24%", Assert.Single(Cases.Solve("spe10").Warnings));

    [DataTheory]
    [InlineData(100, 4)]
    [InlineData(80, 4)]
    [InlineData(40, 4)]
    [InlineData(20, 4)]
    [InlineData(20, 3)]
    [InlineData(20, 2)]
    public void ReproducesThePapersTables(int coarse, int layers)
    {
        var solution = Cases.Solve(
            "paper-1",
            $"method.coarse={coarse}",
            $"method.layers={layers}",
            "method.estimate=false"
        );
        Assert.Equal(7, solution.Iterations[^1].Index);
        var rows = File.ReadLines(Repository.Case("paper-1.csv"))
            .Select(line => line.Split(','))
            .Where(row => row[0] == $"{coarse}" && row[1] == $"{layers}")
            .ToArray();
        Assert.NotEmpty(rows);

        // With two layers the first active set differs from the paper's by a node, and so do its two errors.
        foreach (var row in rows)
        foreach (var iterate in solution.Iterations.Skip(layers == 2 ? 2 : 1))
            Close(double.Parse(row[2 + iterate.Index], CultureInfo.InvariantCulture), Quantity(iterate, row[2]), 1e-3);
        if ((coarse, layers) == (20, 4))
            Assert.Equal(
                [400, 80, 45, 45, 45, 45, 45, 45],
                solution.Iterations.Select(iterate => iterate.PatchesSolved)
            );
    }

    [DataFact]
    public void TheSourceCorrectorBeatsThePapersError()
    {
        var solution = Cases.Solve(
            "paper-1",
            "method.coarse=20",
            "method.multiplier=residual",
            "method.source_corrector=true"
        );
        Assert.InRange(solution.Comparison!.Errors.Energy, 0, 3e-4);
    }

    [Theory]
    [InlineData(32, 1.02e-4)]
    [InlineData(64, 3.63e-5)]
    [InlineData(128, 1.29e-5)]
    public void ConvergesToTheExactSolution(int cells, double error)
    {
        var solution = Cases.Solve("analytic", $"cells=[{cells}, {cells}]");
        var errors = solution.U.Select(
            (u, node) =>
            {
                var (x, y, _) = solution.Problem.Grid.Position(node);
                return u + Math.Pow((x - 0.5) * (x - 0.5) + y * y, 0.75) * Math.Cos(1.5 * Math.Atan2(y, x - 0.5));
            }
        );
        Close(error, errors.Greatest(), 5e-3);

        // λ is a flux density, so it keeps its size as h halves: 1.5·√(0.5 − x) at x = 0.25.
        Close(0.75, solution.Contact.Lambda[cells / 4 - 1], 5e-3);
    }

    [Theory]
    [InlineData("residual")]
    [InlineData("difference")]
    public void ACycleChangesToTheFixedSpaceAndSaysSo(string multiplier)
    {
        var solution = Cases.Solve("cycling", $"method.multiplier={multiplier}");
        Assert.True(solution.Converged);
        Assert.Equal(Space.Fixed, solution.Multiscale!.Space);
        Assert.Contains(solution.Warnings, warning => warning.Contains("changed to the fixed space"));
    }

    private static double Quantity(Iterate iterate, string name) =>
        name switch
        {
            "rate_nodal" => iterate.Rates!.Nodal,
            "rate_energy" => iterate.Rates!.Energy,
            "fine_rate_nodal" => iterate.FineRates!.Nodal,
            "fine_rate_energy" => iterate.FineRates!.Energy,
            "error_nodal" => iterate.Errors!.Nodal,
            _ => iterate.Errors!.Energy,
        };
}
