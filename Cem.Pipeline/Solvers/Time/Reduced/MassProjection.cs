using System.Runtime.CompilerServices;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>ΨᵀMΨ for a lumped mass matrix, summed over the coarse cells, in each of which the functions are written out.</summary>
internal static unsafe class MassProjection
{
    /// <summary>Cells are computed in batches, and added in order, so that no bit depends on the threads.</summary>
    private const int CellsPerThread = 8;

    /// <summary>The projection for a coefficient with one value in each fine cell.</summary>
    public static Fin<BlockMatrix> Of(Session session, CemBasis basis, double[] coefficient) =>
        session.Memoised<BlockMatrix>("reduced mass", new Key(basis, coefficient), _ =>
            Assemble(basis, coefficient, session)
        );

    private static BlockMatrix Assemble(CemBasis basis, double[] coefficient, Session session)
    {
        var matrix = BlockMatrix.Zero(basis);
        var count = basis.Cells.Length;
        var batch = CellsPerThread * session.Executor.Concurrency;
        for (var first = 0; first < count; first += batch)
        {
            using var scratch = Scratch.Open();
            var cells = new LocalFunctions[Math.Min(batch, count - first)];
            var products = new double*[cells.Length];
            for (var i = 0; i < cells.Length; i++)
            {
                cells[i] = new LocalFunctions(basis, first + i);
                products[i] = scratch.Take((long)cells[i].Rows * cells[i].Rows);
            }
            session.QuietExecutor.For(cells.Length, i => cells[i].NegatedProducts(coefficient, products[i]));
            for (var i = 0; i < cells.Length; i++)
                cells[i].Subtract(products[i], matrix);
            session.Report(first + cells.Length, count);
        }
        return matrix;
    }

    private sealed record Key(CemBasis Basis, double[] Coefficient);

    /// <summary>The basis functions that do not vanish on one coarse cell: those of the cells of its patch.</summary>
    private sealed class LocalFunctions
    {
        private readonly CemBasis basis;
        private readonly Mesh mesh;
        private readonly int cell;
        private readonly int[] owners;
        private readonly int[] starts;

        public LocalFunctions(CemBasis basis, int cell)
        {
            this.basis = basis;
            this.cell = cell;
            mesh = basis.Patches.Mesh;
            owners = basis.Cells[cell].Patch.Cells.Numbers(mesh.Counts);
            starts = new int[owners.Length + 1];
            for (var i = 0; i < owners.Length; i++)
                starts[i + 1] = starts[i] + basis.Cells[owners[i]].Count;
            Rows = Vectors.Padded(Math.Max(2, starts[^1]));
        }

        public int Rows { get; }

        /// <summary>Writes the lower triangle of minus the functions' weighted products on the cell.</summary>
        [MethodImpl(Jit.Hot)]
        public void NegatedProducts(double[] coefficient, double* products)
        {
            using var scratch = Scratch.Open();
            new Span<double>(products, Rows * Rows).Clear();
            var weights = Weights(coefficient);
            if (Vectors.Magnitude(weights) == 0)
                return;
            var values = scratch.Zeros((long)Rows * weights.Length);
            WriteTraces(values);
            basis.Patches.Condensed.Cells[cell].ExpandBasis(Rows, values, starts[Array.IndexOf(owners, cell)]);
            for (var position = 0; position < weights.Length; position++)
            {
                var atNode = new Span<double>(values + (long)position * Rows, Rows);
                Vectors.Add(atNode, Math.Sqrt(weights[position]), atNode, keep: 0);
            }
            Cholesky.SubtractSquare(
                Rows,
                Rows,
                weights.Length,
                new Columns(values, Rows),
                new Columns(products, Rows),
                null
            );
        }

        [MethodImpl(Jit.Hot)]
        public void Subtract(double* products, BlockMatrix matrix)
        {
            for (var j = 0; j < owners.Length; j++)
            {
                var columnAt = mesh.Counts.At(owners[j]);
                for (var i = j; i < owners.Length; i++)
                {
                    var block = matrix.Block(owners[i], mesh.Counts.At(owners[i]), owners[j], columnAt);
                    for (var b = starts[j]; b < starts[j + 1]; b++)
                    for (var a = starts[i]; a < starts[i + 1]; a++)
                        *block.From(a - starts[i], b - starts[j]).Start -= products[
                            (long)Math.Min(a, b) * Rows + Math.Max(a, b)
                        ];
                }
            }
        }

        /// <summary>What the cell's own fine cells give to the lumped mass at each of its positions.</summary>
        [MethodImpl(Jit.Hot)]
        private double[] Weights(double[] coefficient)
        {
            var medium = basis.Patches.Condensed.Matrix.Medium;
            var shape = mesh.Shape(cell);
            var share = ReferenceElement.LumpedMass(mesh.Grid)[0];
            var weights = new double[shape.Offsets.Length];
            var fineCells = mesh.FineCells(cell).Numbers(medium.Cells);
            for (var element = 0; element < fineCells.Length; element++)
                foreach (var position in shape.Plan.Positions(element))
                    weights[position] += share * coefficient[fineCells[element]];
            return weights;
        }

        [MethodImpl(Jit.Hot)]
        private void WriteTraces(double* values)
        {
            var surface = values + (long)mesh.Shape(cell).Interior * Rows;
            for (var owner = 0; owner < owners.Length; owner++)
            {
                var functions = basis.Cells[owners[owner]];
                var positions = functions.Patch.Positions(mesh.Counts.At(cell));
                for (var i = 0; i < positions.Length; i++)
                for (var a = 0; a < functions.Count && positions[i] < functions.Patch.Tree.Size; a++)
                    surface[(long)i * Rows + starts[owner] + a] = functions.Traces[
                        (long)positions[i] * functions.Count + a
                    ];
            }
        }
    }
}
