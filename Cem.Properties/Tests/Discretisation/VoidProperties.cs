using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Generators;
using Cem.Properties.Tests.Support;
using FsCheck;
using FsCheck.Xunit;

namespace Cem.Properties.Tests.Discretisation;

/// <summary>Generated problems with voids and lower bounds, against the textbook assembly.</summary>
[Properties(Arbitrary = [typeof(Scenarios)])]
public class VoidProperties
{
    [SeededProperty(60)]
    public void EverySolverMeetsTheKktConditionsAndBalancesItsFluxes(Porous porous)
    {
        const double tolerance = 1e-7;
        var problem = porous.Scenario.Problem;
        var audit = new Audit(problem);
        var source = FineProblem.Of(problem).Value().Discrete.Volume.Values;
        foreach (var name in EverySolver.All)
        {
            var solution = EverySolver.Solve(name, problem, tolerance);
            Assert.True(solution.Converged, name);
            Assert.Null(audit.Infeasibility([.. solution.U]) ?? audit.Imbalance([.. solution.U], 2 * tolerance));
            Assert.InRange(
                Math.Abs(solution.Fluxes.Sum() - source.Sum()),
                0,
                1e-5 * (source.Sum(Math.Abs) + solution.Fluxes.Sum(Math.Abs))
            );
            Assert.All(solution.Warnings, warning => Assert.Contains("left out", warning, StringComparison.Ordinal));
        }
    }

    [SeededProperty(80)]
    public void TheEstimateOfANamedSpaceIsNearItsError(Porous porous)
    {
        var scenario = porous.Scenario;
        var solution = (scenario.Multiscale with { Method = scenario.Method with { Estimate = true, Compare = true } })
            .Solve(scenario.Problem)
            .Value();
        var error = solution.Comparison!.Errors.Energy;
        Assert.InRange(solution.ErrorEstimate!.Value, error / 2 - 1e-6, 2 * error + 1e-6);
        Assert.True(double.IsFinite(solution.Comparison.Errors.L2 + solution.Comparison.Errors.Nodal));
    }

    [SeededProperty(25)]
    public void ALowerBoundMirrorsAnUpperOne(Porous porous)
    {
        var problem = (porous.Scenario with { LowerBounds = false, Porosity = porous.Scenario.Porosity / 4 }).Problem;
        Field Negated(Field field) => Field.Of((x, y, z) => -field.At(problem.Grid, x, y, z));
        BoundaryPiece Mirrored(BoundaryPiece piece) =>
            piece with
            {
                Value = Negated(piece.Value),
                Bound = piece.Kind == BoundaryKind.Contact ? Bound.Lower : Bound.Upper,
            };
        var mirrored = problem with
        {
            Source = Negated(problem.Source),
            Boundary = [.. problem.Boundary.Select(Mirrored)],
        };
        foreach (var name in EverySolver.All)
        {
            var upper = EverySolver.Solve(name, problem);
            var lower = EverySolver.Solve(name, mirrored);
            Assert.InRange(
                Norms.Energy(problem, [.. upper.U.Zip(lower.U, (a, b) => a + b)]).Value(),
                0,
                1e-6 * upper.EnergyNorm
            );
            Measures.Close(upper.ContactForce, lower.ContactForce, 1e-5);
            Measures.Close(upper.Fluxes, [.. lower.Fluxes.Select(flux => -flux)], 1e-5);
        }
    }

    [SeededProperty(15)]
    public void ALayeredMediumHasTheHarmonicAndArithmeticMeans(PositiveInt seed, bool isVolume, bool hasVoid)
    {
        var random = new Random(seed.Get);
        double[] layers =
        [
            .. Enumerable
                .Range(0, 12)
                .Select(layer => hasVoid && layer == 5 ? 0 : Math.Pow(10, 4 * random.NextDouble())),
        ];
        var grid = isVolume ? new Grid([12, 6, 5], [2, 0.7, 1.3]) : new Grid([12, 9], [2, 0.7]);
        var kappa = Field.Pixels([12, 1], [.. layers]);
        Problem Between(Side low) =>
            new(grid, kappa, 0, [BoundaryPiece.Dirichlet(low, 303), BoundaryPiece.Dirichlet(low + 1, 300)]);
        foreach (var name in EverySolver.All)
        {
            var across = EverySolver.Solve(name, Between(Side.XMin));
            var along = EverySolver.Solve(name, Between(Side.YMin));
            var harmonic = 1 / layers.Average(value => 1 / value);
            Measures.Close(harmonic, across.EffectiveKappa!.Value, 1e-7);
            Measures.Close(harmonic * 3 / 2 * 0.7 * (isVolume ? 1.3 : 1), across.Fluxes[(int)Side.XMax], 1e-6);
            Measures.Close(layers.Average(), along.EffectiveKappa!.Value, 1e-7);
            Assert.True(across.Converged && across.Warnings.IsEmpty, name);
        }
    }
}
