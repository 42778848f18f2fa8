using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;
using MathNet.Numerics.LinearAlgebra;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Composition;

/// <summary>Each stage can be replaced through the public interface alone.</summary>
public class ReplacedStageTests
{
    private static readonly Problem Problem = Cases.Load("small").Problem;
    private static readonly ContactPipeline Standard = new(
        new Method
        {
            Coarse = [6],
            Eigenvectors = 3,
            Layers = 2,
        }
    );

    [Fact]
    public void AGradedMeshIsUsed()
    {
        var graded = Standard with
        {
            Mesh = (request, _) =>
                Mesh.Of(
                    request.Grid,
                    [
                        [0, 16, 32, 48],
                        [0, 4, 10, 24, 48],
                    ]
                ),
        };
        var solution = (graded with { Method = graded.Method with { Tolerance = 1e-6, Compare = true } })
            .Solve(Problem)
            .Value();
        Assert.Equal(3 * 4 * 3, solution.Multiscale!.Unknowns);
        Assert.InRange(solution.Comparison!.Errors.Energy, 0, 1e-6);
    }

    [Fact]
    public void ASpaceCutDownByHandEqualsTheSmallerStandardOne()
    {
        var cut = Standard with
        {
            SpectralSpace = (request, executor) =>
                Pipeline
                    .Stages.SpectralSpace(request with { Eigenvectors = 5 }, executor)
                    .Bind(space =>
                        SpectralSpace.Of(
                            request,
                            [
                                .. space.Cells.Select(cell => new CellSpectrum(
                                    cell.Eigenvalues[..3],
                                    cell.Vectors[..(3 * 81)],
                                    cell.Eigenvalues[3]
                                )),
                            ]
                        )
                    ),
        };
        Close(Standard.Solve(Problem).Value().U, cut.Solve(Problem).Value().U, 1e-6);
    }

    [Fact]
    public void ABasisWithOtherLayersEqualsThatMethod()
    {
        var wider = Standard with
        {
            Basis = (request, executor) => Pipeline.Stages.Basis(request with { Layers = 3 }, executor),
        };
        Assert.Equal<double>(
            (Standard with { Method = Standard.Method with { Layers = 3 } }).Solve(Problem).Value().U,
            wider.Solve(Problem).Value().U
        );
    }

    [Fact]
    public void LeavingOutTheCorrectorsCostsAccuracy()
    {
        var compared = Standard with { Method = Standard.Method with { Layers = 5, Compare = true } };
        var without = compared with { Correctors = (_, _) => Correctors.Of([]) };
        Assert.True(
            without.Solve(Problem).Value().Comparison!.Errors.Energy
                > 1.5 * compared.Solve(Problem).Value().Comparison!.Errors.Energy
        );
    }

    [Fact]
    public void MathNetCanDoTheReducedSolve()
    {
        var dense = Standard with
        {
            ReducedSolve = (request, _) =>
                new Coefficients([
                    .. Matrix<double>
                        .Build.DenseOfMatrix(request.Matrix.ToMatrix())
                        .Solve(Vector<double>.Build.DenseOfEnumerable(request.Load)),
                ]),
        };
        Close(Standard.Solve(Problem).Value().U, dense.Solve(Problem).Value().U, 1e-9);
    }

    [Fact]
    public void ThePlainActiveSetRuleGivesTheSameIterates()
    {
        var plain = Standard with
        {
            ActiveSet = (request, _) =>
                new ActiveSet([
                    .. request.Nodes.Select(
                        (node, i) => request.State.Lambda[i] + request.C * (request.State.U[i] - node.Gap) > 0
                    ),
                ]),
        };
        Assert.Equal(Standard.Solve(Problem).Value().ActiveCounts(), plain.Solve(Problem).Value().ActiveCounts());
    }

    [Fact]
    public void AResultThatDoesNotFitIsAFault()
    {
        Assert.StartsWith("mesh:", (
                Standard with
                {
                    Mesh = (request, _) =>
                        Mesh.Of(
                            request.Grid,
                            [
                                [0, 48],
                                [0, 9, 9, 48],
                            ]
                        ),
                }
            ).Solve(Problem).Faults());
        Assert.StartsWith(
            "spectral space:",
            (Standard with { SpectralSpace = (request, _) => SpectralSpace.Of(request, []) }).Solve(Problem).Faults()
        );
        Assert.StartsWith(
            "correctors:",
            (Standard with { Correctors = (_, _) => Correctors.Of([1]) }).Solve(Problem).Faults()
        );
        Assert.StartsWith(
            "reduced solve:",
            (Standard with { ReducedSolve = (_, _) => new Coefficients([1]) }).Solve(Problem).Faults()
        );
        Assert.StartsWith(
            "active set:",
            (Standard with { ActiveSet = (_, _) => new ActiveSet([true]) }).Solve(Problem).Faults()
        );
    }
}
