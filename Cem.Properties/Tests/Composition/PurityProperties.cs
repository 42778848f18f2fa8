using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Generators;
using Cem.Properties.Tests.Support;
using FsCheck.Xunit;

namespace Cem.Properties.Tests.Composition;

/// <summary>Neither the memo, nor the reuse of patches, nor the executor shows in a result.</summary>
[Properties(Arbitrary = [typeof(Scenarios)])]
public class PurityProperties
{
    [SeededProperty(80)]
    public void TheMemoisedPipelineEqualsOneThatRecomputesEverything(Scenario scenario)
    {
        var (problem, method) = (scenario.Problem, scenario.Method with { Estimate = true });
        var dented = Conductivity.Scalar(
            Field.Of((x, y, z) => problem.Kappa.Component(0, 0)!.At(problem.Grid, x, y, z) * (x + y < 0.1 ? 7 : 1))
        );

        // Each of these leaves results in the memo that almost fit.
        var memoised = scenario.Multiscale with { Method = method };
        memoised.Solve(problem with { Kappa = dented });
        (memoised with { Method = method with { Layers = scenario.Layers + 1 } }).Solve(
            problem with
            {
                Kappa = dented,
                Source = 1,
            }
        );
        memoised.Solve(
            problem with
            {
                Kappa = dented,
                Boundary =
                [
                    BoundaryPiece.Dirichlet(Side.XMin, 0),
                    .. problem.Boundary.Where(piece => piece.Side != Side.XMin),
                ],
            }
        );
        memoised.Solve(problem with { Kappa = dented, Source = 2 });

        var forgetful = memoised with
        {
            Memo = new Memo(0),
            Basis = (request, executor) => Pipeline.Stages.Basis(request with { Earlier = [] }, executor),
            Correctors = (request, executor) => Pipeline.Stages.Correctors(request with { Earlier = null }, executor),
        };
        var (expected, actual) = (forgetful.Solve(problem).Value(), memoised.Solve(problem).Value());
        Assert.Equal<double>(expected.U, actual.U);
        Assert.Equal(expected.ErrorEstimate, actual.ErrorEstimate);
    }

    [SeededProperty(80)]
    public void TheThreadCountChangesNoBit(Scenario scenario, bool fine, bool refined)
    {
        var method = (fine ? scenario.Fine : scenario.Multiscale).Method with
        {
            Estimate = true,
            Tolerance = refined ? 1e-5 : null,
        };
        AssertSameBits(method, scenario.Problem);
    }

    [Theory]
    [InlineData(Solver.Fine, 0)]
    [InlineData(Solver.Fine, 6)]
    [InlineData(Solver.Multiscale, 0)]
    public void TheThreadCountChangesNoBitWhereProductsAreSharedOut(Solver solver, int depth)
    {
        var sides = (SideKind.Robin, SideKind.Free, SideKind.Contact, SideKind.Dirichlet, SideKind.Free);
        var scenario = new Scenario
        {
            Coarse = depth == 0 ? (48, 48, 0) : (6, 6, depth),
            Texture = Texture.Smooth,
            Decades = 3,
            Sides = sides,
            Eigenvectors = 4,
            Layers = 4,
        };
        AssertSameBits(scenario.Method with { Solver = solver, MaxIterations = 1 }, scenario.Problem);
    }

    [SeededProperty(60)]
    public void NoStageChangesItsInput(Scenario scenario)
    {
        Stage<TInput, TOutput> Watched<TInput, TOutput>(
            Stage<TInput, TOutput> stage,
            Func<TInput, IEnumerable<double>> content
        ) =>
            (input, executor) =>
            {
                var before = content(input).ToArray();
                var output = stage(input, executor);
                Assert.Equal(before, content(input));
                return output;
            };
        static IEnumerable<double> Bits(ImmutableArray<bool> flags) => flags.Select(flag => flag ? 1.0 : 0);
        static IEnumerable<double> Probe(Basis basis) =>
            basis.Combine([.. Enumerable.Range(1, basis.Count).Select(i => Math.Sin(i))], Executor.Sequential);
        var plain = scenario.Multiscale with { Method = scenario.Method with { Estimate = true } };
        var watched = plain with
        {
            Memo = new Memo(),
            Mesh = Watched(plain.Mesh, request => request.Coarse.Select(count => (double)count)),
            SpectralSpace = Watched(plain.SpectralSpace, request =>
                request.Medium.Terms.SelectMany(term => term.Values.Concat(term.Stiffness))
            ),
            Basis = Watched(plain.Basis, request =>
                request
                    .SpectralSpace.Cells.SelectMany(cell => cell.Vectors)
                    .Concat(Bits(request.Held))
                    .Concat(request.Earlier.OfType<Basis>().SelectMany(Probe))
            ),
            Correctors = Watched(plain.Correctors, request => Probe(request.Basis).Concat(request.Problem.Load)),
            ReducedSolve = Watched(plain.ReducedSolve, request =>
                [
                    .. request.Load,
                    .. request.Start,
                    .. Bits(request.Held),
                    .. request.Matrix.Times(request.Load, Executor.Sequential),
                ]
            ),
            ActiveSet = Watched(plain.ActiveSet, request =>
                [.. request.State.U, .. request.State.Lambda, .. Bits(request.State.Active)]
            ),
        };
        Assert.Equal<double>(plain.Solve(scenario.Problem).Value().U, watched.Solve(scenario.Problem).Value().U);
    }

    private static void AssertSameBits(Method method, Problem problem)
    {
        var solutions = ((Executor[])[Executor.Threads(1), Executor.Threads(2), new Backwards()])
            .Select(executor =>
                new ContactPipeline(method) { Executor = executor }
                    .Solve(problem)
                    .Value()
            )
            .ToArray();
        Assert.All(solutions, solution => Assert.Equal<double>(solutions[0].U, solution.U));
        Assert.All(solutions, solution => Assert.Equal(solutions[0].ErrorEstimate, solution.ErrorEstimate));
    }

    private sealed class Backwards : Executor
    {
        public override int Concurrency => 7;

        public override void For(int count, Action<int> body)
        {
            for (var index = count - 1; index >= 0; index--)
                body(index);
        }
    }
}
