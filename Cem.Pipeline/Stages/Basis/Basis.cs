using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline;

/// <summary>
/// The basis Ψ. The standard one numbers its functions by coarse cell, and a cell's liftings follow its other functions.
/// </summary>
public abstract class Basis : ISized, ICellwise
{
    private readonly int[] renewed;

    private protected Basis(BasisRequest request, Patches patches, int[] renewed)
    {
        Space = request.Space;
        Held = request.Held.Raw();
        Patches = patches;
        LiftingOf = Space == Space.Fixed ? new int[Held.Length] : [];
        this.renewed = renewed;
    }

    /// <summary>The number of functions.</summary>
    public int Count => FunctionCount;

    /// <summary>The coarse cells whose patch was solved for this basis; the others were taken over from an earlier one.</summary>
    public ImmutableArray<int> Renewed => renewed.Seal();

    internal Space Space { get; }

    internal bool[] Held { get; }

    /// <summary>The patches, on which the correctors are solved too.</summary>
    internal Patches Patches { get; }

    /// <summary>In the fixed space, the number of each contact node's lifting.</summary>
    internal int[] LiftingOf { get; }

    int[] ICellwise.Computed => renewed;

    long ISized.Bytes => FunctionBytes + Patches.Bytes;

    private protected abstract int FunctionCount { get; }

    private protected abstract long FunctionBytes { get; }

    /// <summary>
    /// A basis of your own functions. They are set to zero on the Dirichlet nodes and on <see cref="BasisRequest.Held"/>;
    /// in the fixed space each contact node's own hat function is appended as its lifting. Functions that depend on
    /// others get no weight.
    /// </summary>
    /// <param name="request">What the basis is for.</param>
    /// <param name="functions">A row for each node of the grid, and a column for each function.</param>
    public static Fin<Basis> Of(BasisRequest request, Matrix<double> functions) =>
        SuppliedBasis.Build(request, functions);

    /// <summary>The nodal values of one function.</summary>
    public ImmutableArray<double> Function(int index)
    {
        var coefficients = new double[Count];
        coefficients[index] = 1;
        return Combine(coefficients, Executor.Sequential).Seal();
    }

    /// <summary>The coarse cell that a function belongs to; for one of your own, the cell in which it is greatest.</summary>
    public int CellOf(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Count);
        return CoarseCellOf(index);
    }

    /// <summary>A sparse copy, with a row for each node and a column for each function.</summary>
    public Matrix<double> ToMatrix() => Columns();

    /// <summary>Ψ·coefficients at every node, or else right at least in the coarse cells that hold a contact node.</summary>
    internal abstract double[] Combine(double[] coefficients, Executor executor, bool nearContactOnly = false);

    private protected abstract int CoarseCellOf(int index);

    private protected abstract Matrix<double> Columns();
}
