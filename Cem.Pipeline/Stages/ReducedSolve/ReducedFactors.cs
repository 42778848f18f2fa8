using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline;

/// <summary>Chooses and remembers the factors of one reduced matrix.</summary>
internal sealed class ReducedFactors(ReducedMatrix matrix)
{
    /// <summary>Above this a factorisation costs more than conjugate gradients. The fixed space needs only one.</summary>
    private double DirectFlops => matrix.Basis.Space == Space.Fixed ? 3e10 : 5e9;

    /// <summary>The liftings' dense Schur complement is factored for every active set, so it has to be small.</summary>
    private const int DirectLiftings = 1500;

    /// <summary>Just under the least positive eigenvalue of a homogeneous cell, in its units.</summary>
    private const double SmallEigenvalue = 0.85;

    private readonly Lock gate = new();
    private int uses;
    private ReducedFactor? factor;
    private bool[] factorHeld = [];

    public long Bytes => factor?.Bytes ?? 0;

    /// <summary>
    /// The exact factor if it is cheap, and else the preconditioner for this set of held liftings. A rebuilt matrix is
    /// seldom solved with twice, so its first exact factor lies in <paramref name="scratch"/>.
    /// </summary>
    public ReducedFactor For(bool[] held, Scratch scratch, Executor executor)
    {
        lock (gate)
        {
            if (factor is not null && (factor.IsExact || Sequences.SameBits<bool>(held, factorHeld)))
                return factor;
            var mayBeCheap =
                factor is null && matrix.Entries < DirectFlops / 500 && matrix.Basis.LiftingOf.Length <= DirectLiftings;
            if (mayBeCheap && Dissect(double.PositiveInfinity, null) is var whole && whole.Tree.Flops <= DirectFlops)
                return matrix.Basis.Space == Space.Rebuilt && uses++ == 0
                    ? ReducedFactor.Temporary(whole, scratch, executor)
                    : factor = ReducedFactor.Stored(whole, isExact: true, executor);
            (factor, factorHeld) = (
                ReducedFactor.Stored(Dissect(SmallEigenvalue, held), isExact: false, executor),
                held
            );
            return factor;
        }
    }

    /// <summary>The last resort: an exact solve on every function that is not held.</summary>
    public ReducedFactor Complete(bool[] held, Executor executor) =>
        ReducedFactor.Stored(Dissect(double.PositiveInfinity, held), isExact: false, executor);

    /// <param name="threshold">The greatest eigenvalue to cover, in units of a homogeneous cell's least positive one.</param>
    /// <param name="held">The liftings to leave out; null to keep all of them uneliminated.</param>
    [MethodImpl(Jit.Hot)]
    private ReducedDissection Dissect(double threshold, bool[]? held)
    {
        var (basis, roles) = (matrix.Basis, new NodeRole[matrix.Size]);
        var space = basis.Patches.Condensed.Space!;
        var limit = threshold * WeightedMass.UnitEigenvalue(basis.Patches.Mesh.Grid.Dimension, space.Request.Weight);
        for (var cell = 0; cell < basis.Cells.Length; cell++)
        for (var a = 1; a < basis.Cells[cell].Spectral; a++)
            roles[basis.Starts[cell] + a] =
                space.Cells[cell].Eigenvalues[a] > limit ? NodeRole.Dropped : NodeRole.Eliminated;
        foreach (var lifting in basis.LiftingOf)
            roles[lifting] = held is null ? NodeRole.Kept : (held[lifting] ? NodeRole.Dropped : NodeRole.Eliminated);
        return new ReducedDissection(matrix, roles);
    }
}
