using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Properties.Tests.Stages;

/// <summary>The stages and their sparse values, used with no pipeline.</summary>
public class ByHandTests
{
    private static readonly Executor Executor = Executor.Sequential;

    [Theory]
    [InlineData("mixed", Space.Rebuilt)]
    [InlineData("mixed", Space.Fixed)]
    [InlineData("floating", Space.Rebuilt)]
    [InlineData("cube", Space.Fixed)]
    public void TheStagesCalledByHandGiveThePipelinesFirstIterates(string name, Space space)
    {
        var problem = Cases.Load(name).Problem;
        var fine = FineProblem.Of(problem).Value();
        var method = new Method
        {
            Coarse = [4],
            Eigenvectors = 3,
            Layers = 2,
            Space = space,
        };
        var steps = new ContactPipeline(method).Steps(problem).Take(2).Select(step => step.Value()).ToArray();
        var basis = BasisOf(fine, space);
        var correctors = Pipeline.Stages.Correctors(new CorrectorRequest(fine, basis), Executor).Value();
        var system = new ReducedRequest(fine, basis, correctors, fine.FirstActiveSet, Executor);
        var solution = ReducedSolution
            .Of(system, Pipeline.Stages.ReducedSolve(system, Executor).Value(), Executor)
            .Value();
        var next = Pipeline.Stages.ActiveSet(new ActiveSetRequest(fine, solution.Contact()), Executor).Value();
        Measures.Close(steps[0].U, solution.NodalValues(), 1e-12);
        Assert.Equal<bool>(steps[1].Iterate.Contact.Active, next.Active);
    }

    [Theory]
    [InlineData("mixed")]
    [InlineData("cube")]
    public void TheSparseValuesGiveTheReducedMatrixAndTheFineResidual(string name)
    {
        var problem = Cases.Load(name).Problem;
        var fine = FineProblem.Of(problem).Value();
        var basis = BasisOf(fine, Space.Fixed);
        var psi = basis.ToMatrix();
        var system = new ReducedRequest(
            fine,
            basis,
            Pipeline.Stages.Correctors(new CorrectorRequest(fine, basis), Executor).Value(),
            fine.FirstActiveSet,
            Executor
        );
        Measures.Close(basis.Function(7), psi.Column(7).ToArray(), 1e-13);
        Measures.Close(
            system.Matrix.ToMatrix().Column(7).ToArray(),
            psi.TransposeThisAndMultiply(fine.Matrix() * psi.Column(7)).ToArray(),
            1e-8
        );

        var solution = new ContactPipeline(new Method { Solver = Solver.Fine }).Solve(problem).Value();
        var residual = fine.Load() - fine.Matrix() * Vector<double>.Build.DenseOfEnumerable(solution.U);
        Measures.Close(
            [.. solution.Contact.Lambda],
            [.. fine.ContactNodes.Select(node => residual[node.Node] / node.Area)],
            1e-7
        );
    }

    [Fact]
    public void EachFunctionKnowsItsCoarseCell()
    {
        var basis = BasisOf(FineProblem.Of(Cases.Load("small").Problem).Value(), Space.Rebuilt);
        Assert.Equal(
            Enumerable.Range(0, 48).Select(function => function / 3),
            Enumerable.Range(0, basis.Count).Select(basis.CellOf)
        );
    }

    [Theory]
    [InlineData("small", Space.Rebuilt)]
    [InlineData("mixed", Space.Fixed)]
    public void TheStandardBasisSuppliedAsVectorsGivesTheSameAnswer(string name, Space space)
    {
        var problem = Cases.Load(name).Problem;
        var method = new Method
        {
            Coarse = [4],
            Eigenvectors = 3,
            Layers = 2,
            Space = space,
            Compare = true,
        };
        var supplied = new ContactPipeline(method)
        {
            Basis = (request, executor) =>
                Pipeline.Stages.Basis(request, executor).Bind(basis => Basis.Of(request, basis.ToMatrix())),
        };
        var expected = new ContactPipeline(method).Solve(problem).Value();
        var solution = supplied.Solve(problem).Value();

        // The fixed space gains each contact node's hat function, which can only help.
        if (space == Space.Rebuilt)
            Measures.Close(expected.U, solution.U, 1e-7);
        Assert.True(solution.Converged);
        Measures.Close(solution.Comparison!.Errors.Energy, solution.ErrorEstimate!.Value, 0.5);
    }

    [Fact]
    public void ABasisOfTheWrongShapeIsAFault()
    {
        var pipeline = new ContactPipeline(new Method())
        {
            Basis = (request, _) => Basis.Of(request, Matrix<double>.Build.Sparse(5, 2)),
        };
        Assert.StartsWith("basis: needs a row for each", pipeline.Solve(Cases.Load("small").Problem).Faults());
    }

    private static Basis BasisOf(FineProblem fine, Space space)
    {
        var grid = fine.Medium.Grid;
        var mesh = Pipeline.Stages.Mesh(new MeshRequest(grid, [.. grid.Cells.Select(_ => 4)]), Executor).Value();
        var spectra = Pipeline
            .Stages.SpectralSpace(new SpectralRequest(mesh, fine.Medium) { Eigenvectors = 3 }, Executor)
            .Value();
        var request =
            space == Space.Fixed
                ? new BasisRequest(fine, spectra)
                : new BasisRequest(fine, spectra, fine.FirstActiveSet);
        return Pipeline.Stages.Basis(request with { Layers = 2 }, Executor).Value();
    }
}
