using System.Collections.Immutable;
using System.Globalization;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Composition;

/// <summary>A result never claims more than holds, whatever stage was replaced.</summary>
public class HonestResultTests
{
    private static readonly Problem Problem = Cases.Load("small").Problem;
    private static readonly Method Named = new()
    {
        Coarse = [6],
        Eigenvectors = 3,
        Layers = 3,
        Compare = true,
    };

    [Theory]
    [InlineData(Solver.Multiscale, null)]
    [InlineData(Solver.Multiscale, 1e-6)]
    [InlineData(Solver.Fine, null)]
    public void ARuleThatNeverActivatesStallsAndShowsItsError(Solver solver, double? tolerance)
    {
        var broken = new ContactPipeline(Named with { Solver = solver, Tolerance = tolerance })
        {
            ActiveSet = (request, _) => new ActiveSet([.. request.Nodes.Select(_ => false)]),
        };
        var solution = broken.Solve(Problem).Value();
        var error = solution.ErrorAgainst(
            new ContactPipeline(new Method { Solver = Solver.Fine }).Solve(Problem).Value()
        );
        Assert.Equal(Termination.Stalled, solution.Outcome);
        Assert.Contains(solution.Warnings, warning => warning.Contains("active-set stage", StringComparison.Ordinal));
        Assert.InRange(solution.Kkt.Penetration, 0.1, 1);
        Measures.Close(error, solution.Comparison!.Errors.Energy, 1e-9);
        Measures.Close(error, solution.ErrorEstimate!.Value, 0.3);
    }

    [Theory]
    [InlineData(Solver.Multiscale)]
    [InlineData(Solver.Fine)]
    [InlineData(Solver.Multigrid)]
    public void TheEstimateOfAnUnfinishedIterationCountsItsWrongSet(Solver solver)
    {
        var solution = new ContactPipeline(Named with { Solver = solver, MaxIterations = 1 }).Solve(Problem).Value();
        Assert.Equal(Termination.IterationLimit, solution.Outcome);
        Measures.Close(solution.ErrorAgainst(EverySolver.Solve("fine", Problem)), solution.ErrorEstimate!.Value, 0.3);
    }

    [Fact]
    public void ARuleThatNeverReleasesStalls()
    {
        var broken = new ContactPipeline(Named)
        {
            ActiveSet = (request, _) => new ActiveSet([.. request.Nodes.Select(_ => true)]),
        };
        Assert.Equal(Termination.Stalled, broken.Solve(Problem).Value().Outcome);
    }

    [Fact]
    public void TheEstimateSeesThroughAWrongReducedSolve()
    {
        var broken = new ContactPipeline(Named)
        {
            ReducedSolve = (request, executor) =>
                Pipeline
                    .Stages.ReducedSolve(request, executor)
                    .Map(w => new Coefficients([.. w.Values.Select(value => 0.9 * value)])),
        };
        var solution = broken.Solve(Problem).Value();
        Measures.Close(solution.Comparison!.Errors.Energy, solution.ErrorEstimate!.Value, 0.3);
        Assert.NotEmpty(solution.Warnings);
    }

    [Fact]
    public void ComplementarityShowsAnInexactSolutionAndVanishesForAnExactOne()
    {
        double Of(Method method) => new ContactPipeline(method).Solve(Problem).Value().Kkt.Complementarity;
        Assert.InRange(Of(Named with { Layers = 1 }), 1e-4, 10);
        Assert.InRange(Of(Named with { Solver = Solver.Fine }), 0, 1e-9);
    }

    [Fact]
    public void AChangeOfSpaceIsAWarningOnlyWhereItChangesTheAnswer()
    {
        var refined = Cases.Solve("cycling", "method.tolerance=1e-6");
        Assert.Empty(refined.Warnings);
        Assert.Contains("cycles", Assert.Single(refined.Notes), StringComparison.Ordinal);
        Assert.Contains(Cases.Solve("cycling").Warnings, warning =>
            warning.Contains("cycles", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void ProgressAlwaysNamesAStage()
    {
        var stages = new List<string>();
        var pipeline = new ContactPipeline(Named)
        {
            Executor = Executor.Sequential,
            Progress = progress => stages.Add(progress.Stage),
        };
        pipeline.Solve(Problem).Value();
        Assert.NotEmpty(stages);
        Assert.DoesNotContain(stages, string.IsNullOrEmpty);
    }

    [Fact]
    public void RecordsThatHoldArraysCompareByContent()
    {
        static void Compare<T>(Func<int, T> make)
            where T : notnull
        {
            Assert.True(make(1).Equals(make(1)));
            Assert.Equal(make(1).GetHashCode(), make(1).GetHashCode());
            Assert.False(make(1).Equals(make(2)));
        }
        Compare(n => new Method { Coarse = [n, 4] });
        Compare(n => new MeshRequest(Grid.Unit(8, 8), [n, 4]));
        Compare(n => new ActiveSet([true, n == 1]));
        Compare(n => new Coefficients([n]));
        Compare(n => new ContactState([true], [0], [n]));
        Compare(n => new CellSpectrum([0], [n], 1));
    }

    [Fact]
    public void EverySettingOfAMethodCountsInItsEquality()
    {
        foreach (var setting in typeof(Method).GetProperties())
        {
            var changed = new Method();
            setting.SetValue(changed, Other(setting.GetValue(changed), setting.PropertyType));
            Assert.False(changed == new Method(), setting.Name);
        }

        static object Other(object? value, Type type) =>
            value switch
            {
                bool flag => !flag,
                int or double => Convert.ChangeType(7, type, CultureInfo.InvariantCulture),
                Enum => Enum.ToObject(type, 1),
                null => type == typeof(Count?) ? (Count)3 : (object)0.5,
                _ => ImmutableArray.Create(3),
            };
    }
}
