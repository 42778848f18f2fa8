using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Cem.Pipeline.Staging;

/// <summary>ΨᵀAΨ for a basis that a user gave, as a general sparse matrix.</summary>
internal sealed class SuppliedMatrix(SuppliedBasis basis) : ReducedMatrix
{
    private const int BytesPerEntry = sizeof(double) + sizeof(int);

    private readonly Matrix<double> matrix =
        basis.Transposed * (SparseAssembly.Of(basis.Patches.Condensed.Matrix) * basis.ToMatrix());

    internal override Basis Basis => basis;

    private SparseCompressedRowMatrixStorage<double> Entries =>
        (SparseCompressedRowMatrixStorage<double>)matrix.Storage;

    private protected override long EntryBytes => (long)BytesPerEntry * Entries.ValueCount;

    internal override void Multiply(double[] x, double[] y, Executor executor) =>
        matrix.Multiply(Vector<double>.Build.Dense(x), Vector<double>.Build.Dense(y));

    internal override Fin<Coefficients> Solve(ReducedRequest request, Executor executor)
    {
        // In the order of their peaks, functions that overlap lie near each other, which keeps the envelope thin.
        var free = Enumerable.Range(0, Size).Where(function => !request.Held[function]).OrderBy(basis.Peak);
        var w = request.HeldValues();
        Vectors.Add(w, 1, new EnvelopeCholesky(Entries, [.. free]).Solve(request.Residual(w, executor)));
        return new Coefficients(w.Seal());
    }

    private protected override Matrix<double> Sparse() => matrix.Clone();
}
