using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Cem.Pipeline.Staging;

/// <summary>A basis that a user gave as sparse vectors.</summary>
internal sealed class SuppliedBasis : Basis
{
    private const int BytesPerEntry = sizeof(double) + sizeof(int);

    private SuppliedBasis(BasisRequest request, Patches patches, Matrix<double> transposed)
        : base(request, patches, [])
    {
        Transposed = transposed;
        for (var i = 0; i < LiftingOf.Length; i++)
            LiftingOf[i] = Count - LiftingOf.Length + i;
    }

    /// <summary>Ψᵀ, which stores each function's entries together.</summary>
    public Matrix<double> Transposed { get; }

    private SparseCompressedRowMatrixStorage<double> Entries =>
        (SparseCompressedRowMatrixStorage<double>)Transposed.Storage;

    private protected override int FunctionCount => Transposed.RowCount;

    private protected override long FunctionBytes => (long)BytesPerEntry * Entries.ValueCount;

    public static Fin<Basis> Build(BasisRequest request, Matrix<double> functions)
    {
        var nodes = request.Matrix.Medium.Nodes.Volume;
        if (functions.RowCount != nodes || functions.ColumnCount == 0)
            return Fault.At(
                "basis",
                $"needs a row for each of the {nodes} nodes and a column for each function, but is {functions.RowCount} x {functions.ColumnCount}"
            );
        if (functions.Exists(value => !double.IsFinite(value), Zeros.AllowSkip))
            return Fault.At("basis", "has a value that is not finite");
        return request
            .Patches(Executor.Sequential)
            .Map<Basis>(patches => new SuppliedBasis(request, patches, Constrain(request, functions)));
    }

    /// <summary>The node at which a function is greatest.</summary>
    public int Peak(int function)
    {
        var first = Entries.RowPointers[function];
        var count = Entries.RowPointers[function + 1] - first;
        return count == 0
            ? 0
            : Entries.ColumnIndices[Enumerable.Range(first, count).MaxBy(entry => Math.Abs(Entries.Values[entry]))];
    }

    /// <summary>Ψᵀ·nodal.</summary>
    public double[] Project(double[] nodal) => (Transposed * Vector<double>.Build.Dense(nodal)).ToArray();

    internal override double[] Combine(double[] coefficients, Executor executor, bool nearContactOnly = false)
    {
        var entries = Entries;
        var sum = new double[Transposed.ColumnCount];
        for (var function = 0; function < Count; function++)
        for (var entry = entries.RowPointers[function]; entry < entries.RowPointers[function + 1]; entry++)
            sum[entries.ColumnIndices[entry]] += coefficients[function] * entries.Values[entry];
        return sum;
    }

    private protected override int CoarseCellOf(int index) => Patches.Mesh.CellAt(Patches.Mesh.Nodes.At(Peak(index)));

    private protected override Matrix<double> Columns() => Transposed.Transpose();

    /// <summary>The transpose of the functions without their values on held nodes, and then the liftings.</summary>
    private static Matrix<double> Constrain(BasisRequest request, Matrix<double> functions)
    {
        var layout = request.Matrix.Layout;
        var isHeld = Array.ConvertAll(layout.Roles, role => role == NodeRole.Dropped);
        for (var i = 0; i < layout.ContactNodes.Length; i++)
            isHeld[layout.ContactNodes[i]] = request.Held[i];
        var given =
            (SparseCompressedRowMatrixStorage<double>)
                Matrix<double>.Build.SparseOfMatrix(functions).Transpose().Storage;
        var rows = new SparseRows();
        for (var function = 0; function < given.RowCount; function++)
        {
            for (var entry = given.RowPointers[function]; entry < given.RowPointers[function + 1]; entry++)
                if (!isHeld[given.ColumnIndices[entry]])
                    rows.Add(given.ColumnIndices[entry], given.Values[entry]);
            rows.EndRow();
        }
        foreach (var node in request.Space == Space.Fixed ? layout.ContactNodes : [])
        {
            rows.Add(node, 1);
            rows.EndRow();
        }
        return rows.ToMatrix(isHeld.Length);
    }
}
