using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Stages;

/// <summary>The two-level solver, which only coarse grids larger than the generated ones reach.</summary>
public class ReducedSolveTests
{
    [Theory]
    [InlineData(Space.Rebuilt, 48, 48, 0, 4)]
    [InlineData(Space.Fixed, 64, 64, 0, 4)]
    [InlineData(Space.Fixed, 11, 11, 11, 2)]
    public void ConjugateGradientsSolveALargeSystemInFewSteps(Space space, int x, int y, int z, int layers)
    {
        var sides = (SideKind.Neumann, SideKind.Free, SideKind.Contact, SideKind.Dirichlet, SideKind.Free);
        var scenario = new Scenario
        {
            Coarse = (x, y, z),
            Width = z == 0 ? 4 : 3,
            Texture = Texture.Inclusions,
            Decades = 3,
            Sides = sides,
            Data = true,
            Seed = 5,
            Eigenvectors = 4,
            Layers = layers,
            Space = space,
        };
        var solves = 0;
        var pipeline = new ContactPipeline(scenario.Method with { MaxIterations = 2 })
        {
            ReducedSolve = (request, executor) =>
                Pipeline
                    .Stages.ReducedSolve(request, executor)
                    .Do(coefficients =>
                    {
                        // A far tighter solve shows by its residual that it is right, and then measures the usual one.
                        var tight = Pipeline
                            .Stages.ReducedSolve(request with { Tolerance = 1e-12 }, executor)
                            .Value()
                            .Values;
                        var product = request.Matrix.Times(tight, executor);
                        Assert.InRange(
                            product.Select((value, i) => request.Held[i] ? 0 : value - request.Load[i]).Greatest(),
                            0,
                            1e-8 * request.Load.Greatest()
                        );
                        double Norm(ImmutableArray<double> w) =>
                            Math.Sqrt(w.Zip(request.Matrix.Times(w, executor), (a, b) => a * b).Sum());
                        Assert.InRange(
                            Norm([.. tight.Zip(coefficients.Values, (a, b) => a - b)]),
                            0,
                            1e-6 * Norm(tight)
                        );
                        Assert.All(coefficients.Values.Index().Where(w => request.Held[w.Index]), w =>
                            Assert.Equal(request.Start[w.Index], w.Item)
                        );
                        Assert.InRange(coefficients.Iterations, 2, 120);
                        solves++;
                    }),
        };
        Assert.Equal(pipeline.Solve(scenario.Problem).Value().Iterations.Length, solves);
    }
}
