using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Generators;
using Cem.Properties.Tests.Support;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Cem.Properties.Tests.Stages;

/// <summary>The error estimate and refinement, against the fine solver.</summary>
[Properties(Arbitrary = [typeof(Scenarios)])]
public class AccuracyProperties
{
    private const double Rounding = 1e-6;

    [SeededProperty(400)]
    public Property TheEstimateIsWithinAFactorOfTwo(Scenario scenario)
    {
        var solution = Solve(scenario, scenario.Method with { Estimate = true });
        var (error, estimate) = (solution.Comparison!.Errors.Energy, solution.ErrorEstimate!.Value);
        Assert.Equal(estimate > 0.05, solution.Warnings.Any(warning => warning.Contains("method.tolerance")));
        return (error < Rounding ? estimate < 2 * Rounding : estimate / error is > 0.5 and < 2)
            .Label($"estimate {estimate}, error {error}")
            .Collect(error < Rounding ? "at rounding" : FormattableString.Invariant($"ratio {estimate / error:f2}"));
    }

    [SeededProperty(200)]
    public void RefinementMeetsItsTolerance(Scenario scenario, bool tight)
    {
        var tolerance = tight ? 1e-6 : 1e-3;
        var solution = Solve(scenario, scenario.Method with { Tolerance = tolerance });
        Assert.True(solution.Converged);
        Assert.InRange(solution.ErrorEstimate!.Value, 0, tolerance);
        Assert.InRange(solution.Comparison!.Errors.Energy, 0, 2 * tolerance);
        Assert.InRange(solution.Kkt.Penetration + solution.Kkt.NegativeMultiplier, 0, 1e-6);

        // This one is a nodal residual, which an energy error bounds only up to the root of the contrast.
        Assert.InRange(solution.Kkt.Complementarity, 0, 1000 * tolerance);
    }

    [Fact]
    public void AStalledRefinementIsNotTakenForConverged() =>
        RefinementMeetsItsTolerance(
            new Scenario
            {
                Coarse = (3, 2, 3),
                Texture = Texture.Channels,
                Decades = 5,
                Sides = (SideKind.Robin, default, default, default, default),
                Seed = 512054,
                Eigenvectors = 1,
                Layers = 1,
            },
            tight: true
        );

    [Fact]
    public void AStepThroughTheObstacleDoesNotInflateTheEstimate() =>
        IsWellEstimated(
            new Scenario
            {
                Coarse = (5, 7, 0),
                Width = 6,
                Extra = 3,
                Stretch = 8,
                Tensor = true,
                Sides = (default, SideKind.Contact, default, default, default),
                Seed = 495446,
                Eigenvectors = 1,
                Layers = 3,
            }
        );

    [Theory]
    [InlineData(7, 4, 3, SideKind.Free, false)]
    [InlineData(8, 5, 6, SideKind.Dirichlet, true)]
    internal void AStiffChannelDoesNotHideFromTheEstimate(
        int coarse,
        int width,
        int decades,
        SideKind side,
        bool corrected
    ) =>
        IsWellEstimated(
            new Scenario
            {
                Coarse = (1, coarse, 0),
                Width = width,
                Texture = Texture.Channels,
                Decades = decades,
                Sides = (default, side, default, SideKind.Dirichlet, default),
                Data = true,
                Seed = 349580,
                Eigenvectors = 1,
                Layers = 1,
                SourceCorrector = corrected,
            }
        );

    [SeededProperty(200)]
    public void WithNoSettingsTheAnswerIsWithinTheDefaultTolerance(Scenario scenario)
    {
        var solution = Solve(scenario, new Method());
        Assert.True(solution.Converged);
        Assert.InRange(solution.Comparison!.Errors.Energy, 0, 1e-4);
        Assert.Equal<double>(solution.U, Solve(scenario, solution.Method).U);
    }

    [SeededProperty(30)]
    public void AToleranceBelowRoundingIsMissedWithTheBestResult(Scenario scenario)
    {
        var solution = Solve(scenario, scenario.Method with { Tolerance = 1e-25 });
        Assert.Equal(Termination.ToleranceMissed, solution.Outcome);
        Assert.InRange(solution.Comparison!.Errors.Energy, 0, Rounding);
        Assert.Contains(solution.Warnings, warning => warning.Contains("Rounding"));
    }

    [SeededProperty(30)]
    public void RefinementNeverFactorsTheFineMatrix(Scenario scenario)
    {
        var solution = new ContactPipeline(scenario.Method with { Tolerance = 1e-6 }).Solve(scenario.Problem).Value();
        Assert.True(solution.Ran("refinement"));
        Assert.False(solution.Ran("fine factorisation"));
        Assert.True(scenario.Fine.Solve(scenario.Problem).Value().Ran("fine factorisation"));
    }

    private static void IsWellEstimated(Scenario scenario)
    {
        var solution = Solve(scenario, scenario.Method with { Estimate = true });
        Assert.InRange(solution.ErrorEstimate!.Value / solution.Comparison!.Errors.Energy, 0.5, 2);
    }

    private static Solution Solve(Scenario scenario, Method method) =>
        (scenario.Multiscale with { Method = method with { Compare = true } }).Solve(scenario.Problem).Value();
}
