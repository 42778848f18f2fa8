using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// The basis functions of one coarse cell: one for each auxiliary function, then its liftings. Only their traces on
/// the patch's skeleton are stored, interleaved, with the two small arrays from which the reduced matrix follows:
/// the moments Pᵀψ in each cell, and the inflow P − Bψ on the rim, the only nodes where that is not zero.
/// </summary>
internal sealed unsafe class PatchBasis
{
    private readonly Block data;

    // Zero if the patch's cells have different numbers.
    private readonly int momentsPerCell;

    /// <summary>Solves the cell's patch, or takes the numbers that another rank has <paramref name="solved"/> for.</summary>
    [MethodImpl(Jit.Hot)]
    public PatchBasis(
        PatchSolver solver,
        int cell,
        bool[] held,
        int[] liftings,
        Arena arena,
        ReadOnlySpan<double> solved = default
    )
    {
        using var scratch = Scratch.Open();
        var patches = solver.Patches;
        var condensed = patches.Condensed;
        var own = patches.Condensed.Cells[cell];
        Patch = patches[cell];
        Liftings = liftings;
        Spectral = own.Count;
        Count = own.Count + liftings.Length;
        var members = Patch.Cells.Numbers(patches.Mesh.Counts);
        MomentStarts = new int[members.Length + 1];
        momentsPerCell = Spectral;
        for (var i = 0; i < members.Length; i++)
        {
            var count = condensed.Cells[members[i]].Count;
            MomentStarts[i + 1] = MomentStarts[i] + count;
            momentsPerCell = count == Spectral ? momentsPerCell : 0;
        }
        if (Count == 0 || !solved.IsEmpty)
        {
            data = arena.Take(solved.Length);
            solved.CopyTo(data.Span);
            return;
        }
        var rows = Vectors.Padded(Count);
        var size = Patch.Tree.Size;
        var nodes = Patch.Shape.Offsets.Length;
        var x = scratch.Zeros((long)rows * nodes);
        var positions = Patch.Positions(patches.Mesh.Counts.At(cell));
        for (var i = 0; i < positions.Length; i++)
        for (var a = 0; a < Spectral && positions[i] < size; a++)
            x[positions[i] * rows + a] = *own.SurfaceLoads.From(i, a).Start;
        Patch.Solve(solver.Factorise(cell, scratch), held, rows, x, liftings, Spectral);

        double* moments = scratch.Zeros((long)rows * MomentStarts[^1]),
            inflow = scratch.Zeros((long)rows * (nodes - Patch.Tree.Eliminated));
        for (var i = 0; i < members.Length; i++)
            Measure(condensed, members[i], i, members[i] == cell, rows, x, moments + rows * MomentStarts[i], inflow);
        data = arena.Take(Count * (size + MomentStarts[^1] + nodes - Patch.Tree.Eliminated));
        Vectors.Copy(Count, size, new Strided(x, 1, rows), new Columns(Traces, Count));
        Vectors.Copy(Count, MomentStarts[^1], new Strided(moments, 1, rows), new Columns(Moments, Count));
        Vectors.Copy(Count, nodes - Patch.Tree.Eliminated, new Strided(inflow, 1, rows), new Columns(Inflow, Count));
    }

    public Patch Patch { get; }

    /// <summary>The contact node of each lifting.</summary>
    public int[] Liftings { get; }

    /// <summary>The number of functions that are not liftings.</summary>
    public int Spectral { get; }

    public int Count { get; }

    /// <summary>For each cell of the patch, where its moments start.</summary>
    public int[] MomentStarts { get; }

    /// <summary>The traces, moments and inflow together.</summary>
    public ReadOnlySpan<double> Numbers => data.Span;

    public long Bytes => 8L * data.Length + 4L * MomentStarts.Length;

    /// <summary>One column for each eliminated or kept position. These addresses are valid while this object is alive.</summary>
    public double* Traces => data.Address;

    public double* Moments => Traces + Count * Patch.Tree.Size;

    /// <summary>Whether each column of the two belongs to the same place in their patches. It may miss that it does.</summary>
    [MethodImpl(Jit.Inline)]
    public bool IsLaidOutLike(PatchBasis other) =>
        Patch.Shape == other.Patch.Shape && momentsPerCell > 0 && momentsPerCell == other.momentsPerCell;

    /// <summary>Asks for the moments and any short traces, which the reduced matrix reads in short pieces that the processor cannot foresee.</summary>
    [MethodImpl(Jit.Inline)]
    public void Prefetch()
    {
        for (
            double* line = Patch.Tree.Size < 1000 ? Traces : Moments, end = Inflow;
            Sse.IsSupported && line < end;
            line += 8
        )
            Sse.Prefetch1(line);
    }

    /// <summary>One column for each kept or dropped position.</summary>
    public double* Inflow => Moments + Count * MomentStarts[^1];

    /// <summary>
    /// The energy that cutting the patch off adds to its worst basis function, roughly: Σ inflow²/diagonal over the
    /// patch's boundary inside the domain. The function itself has an energy of order one.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double Leak(double[] diagonal, NodeRole[] roles)
    {
        var worst = 0.0;
        var offsets = Patch.Shape.Offsets;
        for (var a = 0; a < Spectral; a++)
        {
            var sum = 0.0;
            for (var position = Patch.Tree.Size; position < offsets.Length; position++)
            {
                var node = Patch.Origin + offsets[position];
                var inflow = Inflow[(position - Patch.Tree.Eliminated) * Count + a];
                sum += roles[node] == NodeRole.Dropped || inflow == 0 ? 0 : inflow * inflow / diagonal[node];
            }
            worst = Math.Max(worst, sum);
        }
        GC.KeepAlive(this);
        return worst;
    }

    [MethodImpl(Jit.Hot)]
    private void Measure(
        CondensedMesh condensed,
        int cell,
        int element,
        bool isOwn,
        int rows,
        double* x,
        double* moments,
        double* inflow
    )
    {
        using var scratch = Scratch.Open();
        var member = condensed.Cells[cell];
        var positions = Patch.Shape.Plan.Positions(element);
        var surface = positions.Length;
        var eliminated = Patch.Tree.Eliminated;
        Columns trace = new(scratch.Take(rows * surface), rows);
        Vectors.Gather(rows, positions, x, trace.Start);

        // Pᵀψ = (Q D⁻¹)ᵀ trace, plus 1 − D⁻¹ in the function's own cell.
        if (member.Count > 0)
            Kernels.Widest.Product(
                rows,
                member.Count,
                surface,
                1,
                trace,
                Strided.Of(member.SurfaceLoads),
                new(moments, rows)
            );
        for (var b = 0; b < Spectral && isOwn; b++)
        for (var a = 0; a < Spectral; a++)
            moments[b * rows + a] += (a == b ? 1 : 0) - *member.Inverse.From(a, b).Start;
        if (!Patch.Shape.Touching[element])
            return;

        // Rim nodes with consecutive numbers in the cell go through one product.
        var local = scratch.Zeros(rows * surface);
        for (int first = 0, last; first < surface; first = last + 1)
        {
            for (last = first; last < surface && positions[last] >= eliminated; )
                last++;
            if (last == first)
                continue;
            Kernels.Widest.Product(
                rows,
                last - first,
                surface,
                -1,
                trace,
                new Strided(condensed.Schur[cell] + first * surface, 1, surface),
                new(local + first * rows, rows)
            );
            for (var i = first; i < last && isOwn; i++)
            for (var a = 0; a < Spectral; a++)
                local[i * rows + a] += *member.SurfaceLoads.From(i, a).Start;
            Vectors.ScatterAdd(rows, positions[first..last], local + first * rows, inflow - (nint)eliminated * rows);
        }
    }
}
