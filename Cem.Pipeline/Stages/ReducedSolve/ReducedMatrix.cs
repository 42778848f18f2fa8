using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline;

/// <summary>ΨᵀAΨ.</summary>
public abstract class ReducedMatrix : ISized
{
    private protected ReducedMatrix() { }

    /// <summary>The number of rows and columns.</summary>
    public int Size => Basis.Count;

    internal abstract Basis Basis { get; }

    long ISized.Bytes => EntryBytes;

    private protected abstract long EntryBytes { get; }

    /// <summary>The product with a vector of <see cref="Size"/> coefficients.</summary>
    public ImmutableArray<double> Times(ImmutableArray<double> coefficients, Executor executor)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(coefficients.Length, Size);
        var product = new double[Size];
        Multiply(coefficients.Raw(), product, executor);
        return product.Seal();
    }

    /// <summary>A sparse copy, for your own solver.</summary>
    public Matrix<double> ToMatrix() => Sparse();

    /// <summary>Takes over from <paramref name="earlier"/> the blocks of patches that did not change.</summary>
    internal static ReducedMatrix Of(Basis basis, ReducedMatrix? earlier, Executor executor) =>
        basis is CemBasis standard
            ? BlockMatrix.Assemble(standard, earlier as BlockMatrix, executor)
            : new SuppliedMatrix((SuppliedBasis)basis);

    /// <summary>y := G·x.</summary>
    internal abstract void Multiply(double[] x, double[] y, Executor executor);

    /// <summary>As <see cref="Multiply"/>, but y need be right only at the liftings.</summary>
    internal virtual void MultiplyAtLiftings(double[] x, double[] y, Executor executor) => Multiply(x, y, executor);

    internal abstract Fin<Coefficients> Solve(ReducedRequest request, Executor executor);

    private protected abstract Matrix<double> Sparse();
}
