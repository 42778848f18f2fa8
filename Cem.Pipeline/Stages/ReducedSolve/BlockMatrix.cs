using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline.Staging;

/// <summary>ΨᵀAΨ for the standard basis. One triangle is stored, as a block row for each coarse cell.</summary>
internal sealed unsafe class BlockMatrix : ReducedMatrix, ICellwise
{
    // A fixed number, so that the order of the sums does not depend on the executor.
    private const int Chunks = 16;

    private const int RowsTogether = 50;

    private readonly int[] computed;

    // For each block row, whether it holds a coupling of a lifting.
    private readonly bool[] reachesLifting;

    private BlockMatrix(CemBasis basis, BlockRow[] rows, int[] computed)
    {
        Basis = basis;
        Rows = rows;
        this.computed = computed;
        reachesLifting = ReachLiftings(basis, rows);
        foreach (var row in rows)
            Entries += row.Length;
    }

    internal override CemBasis Basis { get; }

    public BlockRow[] Rows { get; }

    public long Entries { get; }

    int[] ICellwise.Computed => computed;

    private protected override long EntryBytes => 8 * Entries;

    internal override Fin<Coefficients> Solve(ReducedRequest request, Executor executor) =>
        BlockSolve.Solve(this, request, executor);

    private protected override Matrix<double> Sparse() =>
        Matrix<double>.Build.SparseOfIndexed(
            Size,
            Size,
            from cell in Enumerable.Range(0, Rows.Length)
            from other in Rows[cell].Near.Numbers(Basis.Patches.Mesh.Counts)
            from a in Enumerable.Range(0, Basis.Cells[cell].Count)
            from b in Enumerable.Range(0, Basis.Cells[other].Count)
            select (
                Basis.Starts[cell] + a,
                Basis.Starts[other] + b,
                *Block(other, Basis.Patches.Mesh.Counts.At(other), cell, Basis.Patches.Mesh.Counts.At(cell))
                    .From(b, a)
                    .Start
            )
        );

    /// <summary>Recomputes only the blocks of patches that differ from those of <paramref name="earlier"/>.</summary>
    [MethodImpl(Jit.Hot)]
    internal static BlockMatrix Assemble(CemBasis basis, BlockMatrix? earlier, Executor executor)
    {
        var counts = basis.Patches.Mesh.Counts;
        var count = basis.Cells.Length;
        if (earlier?.Basis.Patches.Mesh != basis.Patches.Mesh || earlier.Basis.Patches.Layers != basis.Patches.Layers)
            earlier = null;
        var changed = new bool[count];
        var touched = new bool[count];
        var computed = new List<int>();
        for (var cell = 0; cell < count; cell++)
            if ((changed[cell] = earlier?.Basis.Cells[cell] != basis.Cells[cell]) && earlier is not null)
                foreach (var other in earlier.Rows[cell].Near.Numbers(counts))
                    touched[other] |= other >= cell;
        var sameLayout = earlier is not null && Sequences.SameBits<int>(earlier.Basis.Starts, basis.Starts);
        var rows = new BlockRow[count];
        var arena = new Arena();
        for (var cell = 0; cell < count; cell++)
            if (earlier is null || touched[cell])
                computed.Add(cell);
            else
                rows[cell] = sameLayout ? earlier.Rows[cell] : earlier.Rows[cell].Renumber(basis, cell);
        var cells = computed.ToArray();
        var groups = new List<int>();
        for (var i = 0; i < cells.Length; i++)
            if (i == 0 || i - groups[^1] == RowsTogether || cells[i] / counts.X != cells[i - 1] / counts.X)
                groups.Add(i);
        groups.Add(cells.Length);
        executor.For(groups.Count - 1, group =>
            BlockRow.Compute(
                basis,
                cells.AsSpan(groups[group]..groups[group + 1]),
                sameLayout ? earlier!.Rows : null,
                changed,
                arena,
                rows
            )
        );
        return new BlockMatrix(basis, rows, cells);
    }

    /// <summary>A matrix of the same shape, for its maker to fill in.</summary>
    internal static BlockMatrix Zero(CemBasis basis)
    {
        var arena = new Arena();
        return new BlockMatrix(
            basis,
            Array.ConvertAll(basis.Patches.All, cell => BlockRow.Zero(basis, cell, arena)),
            []
        );
    }

    /// <summary>Adds a multiple of a matrix of the same basis, to one that is still being made.</summary>
    internal void Add(double scale, BlockMatrix other)
    {
        for (var cell = 0; cell < Rows.Length; cell++)
            Rows[cell].Add(scale, other.Rows[cell]);
    }

    /// <summary>The block whose rows are one cell's functions and whose columns are those of another within reach.</summary>
    [MethodImpl(Jit.Inline)]
    internal Strided Block(int rowCell, Index3 rowAt, int columnCell, Index3 columnAt) =>
        rowCell <= columnCell
            ? Strided.Of(Rows[columnCell].Block(rowAt, Basis.Starts[rowCell]))
            : Strided.Transposed(Rows[rowCell].Block(columnAt, Basis.Starts[columnCell]));

    internal double[] Diagonal(Executor executor)
    {
        var diagonal = new double[Size];
        executor.For(Rows.Length, [MethodImpl(Jit.Hot)] (cell) =>
        {
            var first = Basis.Starts[cell];
            for (var a = 0; first + a < Basis.Starts[cell + 1]; a++)
                diagonal[first + a] = *Rows[cell].Block(Basis.Patches.Mesh.Counts.At(cell), first).From(a, a).Start;
        });
        return diagonal;
    }

    /// <summary>y := G·x.</summary>
    internal override void Multiply(double[] x, double[] y, Executor executor) => Multiply(x, y, null, executor);

    internal override void MultiplyAtLiftings(double[] x, double[] y, Executor executor) =>
        Multiply(x, y, reachesLifting, executor);

    private static bool[] ReachLiftings(CemBasis basis, BlockRow[] rows)
    {
        var reaches = new bool[rows.Length];
        for (var cell = 0; cell < rows.Length; cell++)
            if (basis.Cells[cell].Liftings.Length > 0)
                foreach (var other in rows[cell].Near.Numbers(basis.Patches.Mesh.Counts))
                    reaches[other] |= other >= cell;
        return reaches;
    }

    /// <summary>The product of the wanted block rows and their mirror images; of all if there is no list.</summary>
    private void Multiply(double[] x, double[] y, bool[]? wanted, Executor executor)
    {
        using var scratch = Scratch.Open();
        var chunks = Entries < 1 << 17 ? 1 : Math.Min(Chunks, Rows.Length);
        var partial = scratch.Take((long)chunks * Size);
        int First(int chunk) => (int)((long)chunk * Rows.Length / chunks);
        (int From, int To) Reach(int chunk) =>
            (
                Basis.Starts[
                    Math.Max(
                        0,
                        First(chunk) - Basis.Patches.Mesh.Counts.Number(Index3.Corner(7)) * 2 * Basis.Patches.Layers
                    )
                ],
                Basis.Starts[First(chunk + 1)]
            );
        executor.For(chunks, chunk =>
        {
            var (from, to) = Reach(chunk);
            var sum = partial + (long)chunk * Size;
            new Span<double>(sum + from, to - from).Clear();
            fixed (double* values = x)
                for (var cell = First(chunk); cell < First(chunk + 1); cell++)
                    if (wanted is null || wanted[cell])
                        Rows[cell].AddProduct(values, sum);
        });
        Array.Clear(y);
        for (var chunk = 0; chunk < chunks; chunk++)
            if (Reach(chunk) is var (from, to))
                Vectors.Add(y.AsSpan(from, to - from), 1, new(partial + (long)chunk * Size + from, to - from));
    }
}
