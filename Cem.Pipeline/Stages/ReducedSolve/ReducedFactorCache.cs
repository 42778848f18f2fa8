using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>Chooses and keeps the factors of one reduced matrix. It is thread-safe, and never changes a result.</summary>
internal sealed class ReducedFactorCache(BlockMatrix matrix) : ISized
{
    /// <summary>A preconditioner that costs less is made anew for each solve, since a stale one takes twice the steps.</summary>
    public const double CheapFlops = 3e9;

    /// <summary>The liftings' dense Schur complement is factored for every active set, so it has to be small.</summary>
    private const int DirectLiftings = 1500;

    /// <summary>Just under the least positive eigenvalue of a homogeneous cell, in its units.</summary>
    private const double SmallEigenvalue = 0.85;

    private readonly Lock gate = new();
    private ReducedFactor? factor;
    private bool[]? lastHeld;

    public long Bytes => factor?.Bytes ?? 0;

    /// <summary>Above this a factorisation costs more than conjugate gradients. The fixed space needs only one.</summary>
    private double DirectFlops => matrix.Basis.Space == Space.Fixed ? 3e10 : 3e8;

    private int FullReach => 2 * matrix.Basis.Patches.Layers;

    /// <summary>
    /// The exact factor if it is cheap, and else the preconditioner for this set of held liftings. Most cheap ones are
    /// used once, so they lie in <paramref name="scratch"/> until they are asked for again.
    /// </summary>
    public ReducedFactor For(bool[] held, Scratch scratch, Executor executor)
    {
        lock (gate)
        {
            var isRepeat = lastHeld is not null && Sequences.SameBits<bool>(held, lastHeld);
            if (factor is not null && (factor.IsExact || isRepeat))
                return factor;
            factor = null;
            lastHeld = held;
            var mayBeCheap = matrix.Entries < DirectFlops / 500 && matrix.Basis.LiftingOf.Length <= DirectLiftings;
            if (
                mayBeCheap
                && Dissect(double.PositiveInfinity, null, FullReach, executor) is var whole
                && whole.Tree.Flops <= DirectFlops
            )
                return Make(whole, isExact: true, isRepeat || matrix.Basis.Space == Space.Fixed, scratch, executor);

            ReducedFactor Within(int reach, Scratch memory) =>
                Make(Dissect(SmallEigenvalue, held, reach, executor), isExact: false, isRepeat, memory, executor);

            // With several layers the far couplings hardly matter, but without them the matrix may not be positive definite.
            // Lumping them takes each cell's first function for a constant, which voids undo.
            if (
                FullReach > 4
                && !matrix.Basis.Patches.Condensed.Matrix.Medium.HasVoids
                && Within(Math.Max(3, FullReach / 2 - 1), scratch) is { Dependent: 0 } near
            )
                return near;
            factor = null;
            return Within(FullReach, scratch);
        }
    }

    /// <summary>What to try if the preconditioner fails: one with the far couplings, and then an exact solve.</summary>
    public ReducedFactor Stronger(bool[] held, bool isComplete, Executor executor) =>
        ReducedFactor.Stored(
            Dissect(isComplete ? double.PositiveInfinity : SmallEigenvalue, held, FullReach, executor),
            isExact: false,
            executor
        );

    private ReducedFactor Make(
        ReducedDissection dissection,
        bool isExact,
        bool keep,
        Scratch scratch,
        Executor executor
    ) =>
        keep || dissection.Tree.Flops > CheapFlops
            ? factor = ReducedFactor.Stored(dissection, isExact, executor)
            : ReducedFactor.Temporary(dissection, isExact, scratch, executor);

    /// <param name="threshold">The greatest eigenvalue to cover, in units of a homogeneous cell's least positive one.</param>
    /// <param name="held">The liftings to leave out; null to keep all of them uneliminated.</param>
    /// <param name="reach">The greatest distance between cells whose coupling counts.</param>
    /// <param name="executor">Runs the loops.</param>
    [MethodImpl(Jit.Hot)]
    private ReducedDissection Dissect(double threshold, bool[]? held, int reach, Executor executor)
    {
        var basis = matrix.Basis;
        var roles = new NodeRole[matrix.Size];
        var space = basis.Patches.Condensed.Space!;
        var limit = threshold * WeightedMass.UnitEigenvalue(basis.Patches.Mesh.Grid.Dimension, space.Request.Weight);
        for (var cell = 0; cell < basis.Cells.Length; cell++)
        for (var a = 1; a < basis.Cells[cell].Spectral; a++)
            roles[basis.Starts[cell] + a] =
                space.Cells[cell].Eigenvalues[a] > limit ? NodeRole.Dropped : NodeRole.Eliminated;
        foreach (var lifting in basis.LiftingOf)
            roles[lifting] = held is null ? NodeRole.Kept : (held[lifting] ? NodeRole.Dropped : NodeRole.Eliminated);
        return new ReducedDissection(matrix, roles, reach, executor);
    }
}
