using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Generators;
using Cem.Properties.Tests.Support;
using FsCheck.Xunit;
using MathNet.Numerics.LinearAlgebra;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Stages;

/// <summary>The KKT conditions, and the end of the iteration.</summary>
[Properties(Arbitrary = [typeof(Scenarios)])]
public class ContactProperties
{
    [SeededProperty(600)]
    public void EverySolverConvergesToAFeasibleComplementaryState(Scenario scenario)
    {
        foreach (var pipeline in (ContactPipeline[])[scenario.Fine, scenario.Multiscale])
        {
            var solution = pipeline.Solve(scenario.Problem).Value();
            Assert.True(solution.Converged);
            var (u, lambda) = (solution.U.Greatest(), solution.Contact.Lambda.Greatest());
            foreach (var (i, node) in solution.ContactNodes.Index())
            {
                Assert.True(solution.U[node.Node] <= node.Gap + 1e-10 * u);
                Assert.True(solution.Contact.Lambda[i] >= -1e-6 * lambda);
                Assert.True(solution.Contact.Lambda[i] == 0 || solution.U[node.Node] == node.Gap);
            }
        }
    }

    [SeededProperty(60)]
    public void TheFineSolutionIsStationary(Scenario scenario)
    {
        var (solution, textbook) = (scenario.Fine.Solve(scenario.Problem).Value(), new Textbook(scenario.Problem));
        var residual = Unbalanced(textbook, solution.U, solution.ContactNodes, solution.Contact);
        Assert.InRange(residual.Greatest(), 0, 1e-12 * textbook.Matrix.Diagonal().Maximum() * solution.U.Greatest());
        Assert.All(textbook.Dirichlet, held => Assert.Equal(held.Value, solution.U[held.Key], 1e-15));
    }

    [SeededProperty(60)]
    public void TheMultiscaleSolutionIsStationaryInItsOwnSpace(Scenario scenario)
    {
        var (last, textbook) = (
            scenario.Multiscale.Steps(scenario.Problem).Last().Value(),
            new Textbook(scenario.Problem)
        );
        var nodes = scenario.Fine.Solve(scenario.Problem).Value().ContactNodes;
        var residual = Unbalanced(textbook, last.U, nodes, last.Iterate.Contact);
        var rounding = 1e-11 * textbook.Matrix.Diagonal().Maximum() * last.U.Greatest();
        for (var index = 0; index < last.Basis!.Count; index++)
        {
            var function = Vector<double>.Build.DenseOfEnumerable(last.Basis.Function(index));
            Assert.InRange(Math.Abs(function * residual), 0, rounding * function.L1Norm());
        }
        Assert.All(textbook.Dirichlet, held => Assert.Equal(held.Value, last.U[held.Key], 1e-15));
    }

    [SeededProperty(80)]
    public void TheFineSolutionIsTheBestOfAllActiveSets(Scenario generated)
    {
        var scenario = generated with
        {
            Coarse = (1, 1, Math.Min(generated.Coarse.Z, 1)),
            Width = generated.Coarse.Z == 0 ? 2 : 1,
            Extra = generated.Extra % 2 * (generated.Coarse.Z == 0 ? 1 : 0),
            Decades = generated.Decades / 2,
        };
        // On a grid this coarse a split side may have no Dirichlet face, so a Robin side holds the body.
        if (scenario.SideList.Contains(SideKind.Split))
            scenario = scenario with { Sides = scenario.Sides with { YMax = SideKind.Robin } };
        var (solution, textbook) = (scenario.Fine.Solve(scenario.Problem).Value(), new Textbook(scenario.Problem));
        var best = Textbook
            .Product(solution.ContactNodes.Select(node => new (int, double)[][] { [], [(node.Node, node.Gap)] }))
            .Select(choice => textbook.Solve(choice.SelectMany(held => held)))
            .Where(u => u.InfinityNorm() < 1e6 && solution.ContactNodes.All(node => u[node.Node] <= node.Gap + 1e-12))
            .MinBy(u => 0.5 * (u * textbook.Matrix * u) - textbook.Load * u)!;
        Assert.InRange(
            (best - Vector<double>.Build.DenseOfEnumerable(solution.U)).InfinityNorm(),
            0,
            1e-12 + 1e-6 * best.InfinityNorm()
        );
    }

    [SeededProperty(150)]
    public void OnSquareIsotropicCellsTheSetsOnlyShrinkAfterTheFirst(Scenario generated)
    {
        // Robin faces add positive entries off the diagonal, so the matrix would be no M-matrix.
        var scenario = generated with { Stretch = 1, Tensor = false };
        var pieces = scenario.Problem.Boundary.Select(piece =>
            piece.Transfer is null ? piece : BoundaryPiece.Dirichlet(piece.Side, 0)
        );
        var solution = scenario.Fine.Solve(scenario.Problem with { Boundary = [.. pieces] }).Value();
        Assert.True(solution.Converged);
        foreach (var (before, after) in solution.Iterations.Skip(1).Zip(solution.Iterations.Skip(2)))
        {
            Assert.True(after.Contact.ActiveCount < before.Contact.ActiveCount);
            Assert.DoesNotContain((false, true), before.Contact.Active.Zip(after.Contact.Active));
        }
    }

    /// <summary>The usual scenarios have reduced systems small enough to factor, so these are made larger.</summary>
    [SeededProperty(6)]
    public void ALargeReducedSystemIsSolvedByConjugateGradients(Scenario generated)
    {
        var scenario = generated with
        {
            Coarse = (22 + generated.Coarse.X, 22 + generated.Coarse.Y, 0),
            Width = 4,
            Stretch = 1,
            Sides = generated.Sides with { YMin = SideKind.Contact, YMax = SideKind.Dirichlet },
            Eigenvectors = 4,
            Layers = 3,
            Space = Space.Rebuilt,
        };
        var iterations = 0;
        var pipeline = scenario.Multiscale with
        {
            ReducedSolve = (request, executor) =>
                Pipeline
                    .Stages.ReducedSolve(request, executor)
                    .Do(found =>
                    {
                        iterations += found.Iterations;
                        var image = request.Matrix.Times(found.Values, executor);
                        var residual = image.Select((value, i) => request.Held[i] ? 0 : request.Load[i] - value);
                        Assert.InRange(residual.Greatest(), 0, 1e-4 * request.Load.Greatest());
                    }),
        };
        Assert.True(pipeline.Solve(scenario.Problem).Value().Converged);
        Assert.True(iterations > 0, "No solve took the conjugate-gradient path.");
    }

    /// <summary>b − Au − λ·area, off the Dirichlet nodes.</summary>
    private static Vector<double> Unbalanced(
        Textbook textbook,
        IEnumerable<double> u,
        IEnumerable<ContactNode> nodes,
        ContactState state
    )
    {
        var residual = textbook.Load - textbook.Matrix * Vector<double>.Build.DenseOfEnumerable(u);
        foreach (var (i, node) in nodes.Index())
            residual[node.Node] -= state.Lambda[i] * node.Area;
        foreach (var node in textbook.Dirichlet.Keys)
            residual[node] = 0;
        return residual;
    }
}
