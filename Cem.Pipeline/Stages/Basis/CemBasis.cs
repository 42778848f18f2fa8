using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline.Staging;

/// <summary>The basis of the published method, stored as the traces of its patch solutions.</summary>
internal sealed unsafe class CemBasis : Basis
{
    private readonly long bytes;

    [MethodImpl(Jit.Hot)]
    private CemBasis(BasisRequest request, Patches patches, PatchBasis[] cells, int[] renewed)
        : base(request, patches, renewed)
    {
        Cells = cells;
        Starts = new int[cells.Length + 1];
        for (var cell = 0; cell < cells.Length; cell++)
        {
            Starts[cell + 1] = Starts[cell] + cells[cell].Count;
            bytes += cells[cell].Bytes;
            for (var i = 0; i < cells[cell].Liftings.Length; i++)
                LiftingOf[cells[cell].Liftings[i]] = Starts[cell] + cells[cell].Spectral + i;
        }
    }

    public PatchBasis[] Cells { get; }

    /// <summary>The number of functions before each coarse cell.</summary>
    public int[] Starts { get; }

    private protected override int FunctionCount => Starts[^1];

    private protected override long FunctionBytes => bytes;

    public static Fin<Basis> Build(BasisRequest request, Executor executor) =>
        request.Patches(executor).Map<Basis>(patches => Build(request, patches, executor));

    /// <summary>Ψ·coefficients at every node, or else right only in the coarse cells that hold a contact node.</summary>
    internal override double[] Combine(double[] coefficients, Executor executor, bool nearContactOnly = false)
    {
        var u = HugePages.Zeros(Patches.Mesh.Nodes.Volume);
        var cells = nearContactOnly ? Patches.NearContact.Cells : Patches.All;
        var patches = nearContactOnly ? Patches.NearContact.Patches : Patches.All;
        fixed (double* skeleton = u)
            OrderedSum.Add(skeleton, patches.Length, i => Patches[patches[i]].Stamp, Trace, executor);
        Patches.Condensed.Expand(u, null, coefficients, Starts, executor, cells);
        return u;

        [MethodImpl(Jit.Hot)]
        bool Trace(int i, double* trace)
        {
            var functions = Cells[patches[i]];
            var start = Starts[patches[i]];
            if (Vectors.Magnitude(coefficients.AsSpan(start, functions.Count)) == 0)
                return false;
            fixed (double* weights = &coefficients[start])
                Interleaved.Combine(functions.Count, functions.Patch.Tree.Size, functions.Traces, weights, trace);
            return true;
        }
    }

    private protected override int CoarseCellOf(int index)
    {
        // A cell may have no function, so several cells can start at the index; the last of them holds it.
        var cell = Array.BinarySearch(Starts, index);
        if (cell < 0)
            return ~cell - 1;
        while (Starts[cell + 1] == index)
            cell++;
        return cell;
    }

    private protected override Matrix<double> Columns() => BasisColumns.Of(this);

    [MethodImpl(Jit.Hot)]
    private static CemBasis Build(BasisRequest request, Patches patches, Executor executor)
    {
        var held = request.Held.Raw();
        var liftings = AssignLiftings(request, patches);
        var cells = new PatchBasis[patches.Count];
        var stale = new List<int>();
        for (var cell = 0; cell < cells.Length; cell++)
        {
            if (TakeOver(request, patches, cell, liftings[cell]?.Count ?? 0) is { } unchanged)
                cells[cell] = unchanged;
            else
                stale.Add(cell);
        }
        var arena = new Arena();
        var factors = request.Factors.For(patches);
        PatchBasis Make(int cell, ReadOnlySpan<double> solved) =>
            new(factors, cell, held, liftings[cell]?.ToArray() ?? [], arena, solved);
        Shares.Compute(
            cells,
            [.. stale],
            cell => Make(cell, []),
            new Packing<PatchBasis>(functions => functions.Numbers, Make),
            executor
        );
        return new CemBasis(request, patches, cells, stale.ToArray());
    }

    /// <summary>A cell's functions from an earlier basis, if nothing on its patch has changed.</summary>
    [MethodImpl(Jit.Hot)]
    private static PatchBasis? TakeOver(BasisRequest request, Patches patches, int cell, int liftings)
    {
        foreach (var basis in request.Earlier)
        {
            if (basis is not CemBasis earlier || earlier.Cells.Length != patches.Count)
                continue;
            var old = earlier.Cells[cell];
            if (
                old.Patch == patches[cell]
                && old.Liftings.Length == liftings
                && old.Patch.Agrees(request.Held.Raw(), earlier.Held)
            )
                return old;
        }
        return null;
    }

    private static List<int>?[] AssignLiftings(BasisRequest request, Patches patches)
    {
        var mesh = patches.Mesh;
        var nodes = patches.Condensed.Matrix.Layout.ContactNodes;
        var liftings = new List<int>?[mesh.CellCount];
        for (var i = 0; i < nodes.Length && request.Space == Space.Fixed; i++)
            (liftings[mesh.CellAt(mesh.Nodes.At(nodes[i]))] ??= []).Add(i);
        return liftings;
    }
}
