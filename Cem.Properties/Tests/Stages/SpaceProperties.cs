using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Staging;
using Cem.Properties.Tests.Generators;
using Cem.Properties.Tests.Support;
using FsCheck.Xunit;
using MathNet.Numerics.LinearAlgebra;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Stages;

/// <summary>The spectral space and the basis, against dense linear algebra and the method's theory.</summary>
[Properties(Arbitrary = [typeof(Scenarios)])]
public class SpaceProperties
{
    [SeededProperty(60)]
    public void TheEigenvectorsAreTheLowestAndSOrthonormalSoPiIsAProjection(Scenario generated)
    {
        var scenario = Small(generated);
        var space = scenario.Multiscale.Steps(scenario.Problem).First().Value().SpectralSpace!;
        var cell = scenario.Seed % space.Cells.Length;
        var ((stiffness, mass), spectrum) = (Matrices(new Textbook(scenario.Problem), space, cell), space.Cells[cell]);
        var vectors = Matrix<double>.Build.Dense(mass.RowCount, scenario.Eigenvectors, [.. spectrum.Vectors]);
        Close(
            [.. Matrix<double>.Build.DenseIdentity(scenario.Eigenvectors).Enumerate()],
            [.. (vectors.Transpose() * mass * vectors).Enumerate()],
            1e-9
        );
        var projection = vectors * vectors.Transpose() * mass;
        Close([.. projection.Enumerate()], [.. (projection * projection).Enumerate()], 1e-8);

        var (factor, all) = (mass.Cholesky().Factor, Eigenvalues(stiffness, mass));
        Assert.All(spectrum.Eigenvalues.Index(), found => Assert.Equal(all[found.Index], found.Item, 1e-8));
        Assert.InRange(spectrum.Next, all[scenario.Eigenvectors] - 1e-8, 1.1 * all[scenario.Eigenvectors] + 1e-8);
        var residual =
            stiffness * vectors - mass * vectors * Matrix<double>.Build.DenseOfDiagonalArray([.. spectrum.Eigenvalues]);
        Assert.InRange(factor.Solve(residual).FrobeniusNorm(), 0, 1e-5);
    }

    [SeededProperty(60)]
    public void ChosenEigenvectorsNeverCutThroughACluster(Scenario generated)
    {
        var scenario = Small(generated);
        var pipeline = scenario.Multiscale with { Method = scenario.Method with { Eigenvectors = Count.Auto } };
        var space = pipeline.Steps(scenario.Problem).First().Value().SpectralSpace!;
        var cell = scenario.Seed % space.Cells.Length;
        var (stiffness, mass) = Matrices(new Textbook(scenario.Problem), space, cell);
        var (all, kept) = (Eigenvalues(stiffness, mass), space.Cells[cell].Eigenvalues.Length);
        Assert.True(all[kept] > 1.02 * all[kept - 1]);
    }

    // Generated media seldom put a cluster just where the count would be cut.
    [SeededProperty]
    public void AClusterAcrossTheThresholdIsKeptOrLeftWhole(int seed, bool crowded)
    {
        var random = new Random(seed);
        var (below, across) = (random.Next(1, 5), random.Next(2, 6));
        double[] values =
        [
            .. Enumerable.Range(0, below).Select(i => 0.4 * i),
            .. Enumerable.Range(0, across).Select(i => 2.49 + 0.02 * i),
            4,
            5,
        ];
        var rule = new EigenvectorCount(null, Unit: 1, Dimension: 2, FineCells: crowded ? 3 * (below + 1) : 100);
        Assert.Equal(crowded ? below : below + across, rule.Kept(values));
    }

    [SeededProperty(40)]
    public void TheReducedMatrixIsTheEnergyProductOfTheBasis(Scenario generated)
    {
        var scenario =
            generated.Coarse.Z == 0
                ? generated with
                {
                    Width = 4,
                    Eigenvectors = Math.Min(generated.Eigenvectors, generated.Stretch == 1 ? 5 : 3),
                }
                : Small(generated);
        var step = scenario.Multiscale.Steps(scenario.Problem).Last().Value();
        var basis = Matrix<double>.Build.DenseOfColumns(
            Enumerable.Range(0, step.Basis!.Count).Select(index => step.Basis.Function(index).AsEnumerable())
        );
        var expected = basis.TransposeThisAndMultiply(
            Matrix<double>.Build.SparseOfMatrix(new Textbook(scenario.Problem).Matrix) * basis
        );
        var actual = step.ReducedMatrix!.ToMatrix();
        Assert.All(expected.EnumerateIndexed(), entry =>
            Assert.Equal(
                entry.Item3,
                actual[entry.Item1, entry.Item2],
                1e-9 * Math.Sqrt((1 + expected[entry.Item1, entry.Item1]) * (1 + expected[entry.Item2, entry.Item2]))
            )
        );
        var w = Vector<double>.Build.Random(actual.RowCount, scenario.Seed);
        Close([.. actual * w], step.ReducedMatrix.Times([.. w], Executor.Sequential), 1e-12);
    }

    [SeededProperty(60)]
    public void ThePapersBoundHoldsWhenPatchesCoverTheDomain(Scenario generated)
    {
        // The bound is for a volume load alone; iterate 0 has the same active set in both solvers.
        var scenario = Small(generated) with
        {
            Layers = 3,
            Data = false,
            Weight = Weight.Uniform,
            SourceCorrector = false,
        };
        var pieces = scenario.Problem.Boundary.Select(piece => piece with { Value = 0 });
        var problem = scenario.Problem with { Boundary = [.. pieces] };
        var (step, fine) = (
            scenario.Multiscale.Steps(problem).First().Value(),
            scenario.Fine.Steps(problem).First().Value()
        );
        var (grid, mesh) = (problem.Grid, step.Mesh!);
        var square = 0.0;
        foreach (var cell in Textbook.Product(grid.Cells.Select(count => Enumerable.Range(0, count))))
        {
            double At(Field field, IEnumerable<double> offsets) =>
                offsets.Select((offset, axis) => (cell[axis] + offset) * grid.Spacing(axis)).ToArray() is var p
                    ? field.At(grid, p[0], p[1], p.ElementAtOrDefault(2))
                    : 0;
            double Width(int axis) =>
                (mesh.Lines[axis].First(line => line > cell[axis]) - mesh.Lines[axis].Last(line => line <= cell[axis]))
                * grid.Spacing(axis);
            var weight =
                12
                * cell.Select(
                        (_, axis) =>
                            At(problem.Kappa.Component(axis, axis)!, cell.Select(_ => 0.5)) / Math.Pow(Width(axis), 2)
                    )
                    .Sum();
            square +=
                Textbook
                    .Product(cell.Select(_ => (double[])[0.2113248654051871, 0.7886751345948129]))
                    .Average(point => Math.Pow(At(problem.Source, point), 2)) / weight;
        }
        var sourceNorm = Math.Sqrt(square * grid.Size.Aggregate((a, b) => a * b) / grid.CellCount);
        Assert.InRange(
            Norms.Energy(problem, step.U.Minus(fine.U)).Value(),
            0,
            sourceNorm / Math.Sqrt(step.SpectralSpace!.Cells.Min(cell => cell.Next))
        );
    }

    [SeededProperty(40)]
    public void TheLocalisationErrorDecaysWithTheLayers(Scenario generated)
    {
        // The side that held a volume is gone from its section.
        var sides = generated.Coarse.Z == 0 ? generated.Sides : generated.Sides with { YMax = SideKind.Dirichlet };
        var scenario = generated with
        {
            Coarse = (8, 6, 0),
            Width = 5,
            Stretch = 1,
            Sides = sides,
            Space = Space.Rebuilt,
        };
        var pipeline = scenario.Multiscale;
        var problem = scenario.Problem;
        var functions = ((int[])[1, 2, 3, 4, 8])
            .Select(layers =>
                (pipeline with { Method = scenario.Method with { Layers = layers, Eigenvectors = Count.Auto } })
                    .Steps(problem)
                    .First()
                    .Value()
                    .Basis!.Function(0)
            )
            .ToArray();
        var errors = functions[..^1]
            .Select(function => Norms.Energy(problem, function.Minus(functions[^1])).Value())
            .ToArray();
        Assert.All(errors.Zip(errors.Skip(1)), pair => Assert.InRange(pair.Item2, 0, 0.8 * pair.Item1 + 1e-9));
        Assert.InRange(errors[^1], 0, 0.05 * errors[0] + 1e-9);
    }

    [SeededProperty(60)]
    public void WithTheSourceCorrectorPatchesThatCoverTheDomainAreExact(Scenario generated)
    {
        var scenario = Small(generated) with { Layers = 3, SourceCorrector = true };
        Assert.InRange(
            scenario
                .Multiscale.Solve(scenario.Problem)
                .Value()
                .ErrorAgainst(scenario.Fine.Solve(scenario.Problem).Value()),
            0,
            1e-5
        );
    }

    private static Scenario Small(Scenario scenario) =>
        scenario with
        {
            Coarse =
                scenario.Coarse.Z == 0
                    ? (Math.Min(scenario.Coarse.X, 4), Math.Min(scenario.Coarse.Y, 3), 0)
                    : (2, 1, 2),
        };

    private static (Matrix<double> Stiffness, Matrix<double> Mass) Matrices(
        Textbook textbook,
        SpectralSpace space,
        int cell
    )
    {
        var mesh = space.Request.Mesh;
        var box = mesh.FineCells(cell);
        int[] axes = [.. Enumerable.Range(0, mesh.Grid.Dimension)];
        return textbook.CellMatrices(
            [.. axes.Select(axis => box.Lower[axis])],
            [.. axes.Select(axis => box.Upper[axis])],
            mesh.NodesOf(cell),
            space.Request.Weight
        );
    }

    private static double[] Eigenvalues(Matrix<double> stiffness, Matrix<double> mass)
    {
        var inverse = mass.Cholesky().Factor.Inverse();
        var standard = inverse * stiffness * inverse.Transpose();
        return
        [
            .. ((standard + standard.Transpose()) / 2)
                .Evd(Symmetricity.Symmetric)
                .EigenValues.Select(value => value.Real)
                .Order(),
        ];
    }
}
