using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline;

/// <summary>
/// A solver for the reduced matrix. It is exact if it covers every function; otherwise it is a two-level
/// preconditioner, exact on the functions of small eigenvalue and diagonal on the rest.
/// </summary>
internal sealed unsafe class ReducedFactor
{
    private readonly Condensation condensation;
    private readonly int[] functions;
    private readonly double[] diagonal;
    private readonly Block schur;

    public ReducedFactor(ReducedDissection dissection, bool isExact, Executor executor)
    {
        var arena = new Arena();
        (functions, diagonal, IsExact) = (dissection.Functions, dissection.Diagonal, isExact);
        schur = arena.Take(dissection.Tree.Kept * dissection.Tree.Kept);
        condensation = Condensation.Stored(dissection.Tree, dissection, schur.Address, arena, executor);
        Bytes = arena.Bytes;
        GC.KeepAlive(dissection);
    }

    public bool IsExact { get; }

    /// <summary>How many functions were left out because they depend on others.</summary>
    public int Dependent => condensation.SkippedPivots;

    public long Bytes { get; }

    /// <summary>Solves for the functions that are not held, with the held ones at zero. Their loads must be zero.</summary>
    [MethodImpl(Jit.Hot)]
    public void Solve(double[] load, bool[] held, double[] result, Executor executor)
    {
        using var scratch = Scratch.Open();
        var eliminated = condensation.Tree.Eliminated;
        var values = scratch.Take(functions.Length);
        fixed (double* source = load)
            Vectors.Gather(1, functions, source, values);
        condensation.Forward(1, values);
        var keptHeld = new bool[condensation.Tree.Kept];
        for (var i = 0; i < keptHeld.Length; i++)
            if (keptHeld[i] = held[functions[eliminated + i]])
                values[eliminated + i] = 0;
        fixed (double* matrix = schur)
            KeptSystem.Solve(matrix, keptHeld, 1, values + eliminated, executor);
        condensation.Backward(1, values);
        for (var i = 0; i < result.Length && !IsExact; i++)
            result[i] = diagonal[i] > 0 ? load[i] / diagonal[i] : 0;
        for (var i = 0; i < functions.Length; i++)
            result[functions[i]] = held[functions[i]] ? 0 : values[i];
    }
}

/// <summary>Chooses and remembers the factors of one reduced matrix.</summary>
internal sealed class ReducedFactors(ReducedMatrix matrix)
{
    /// <summary>Above this a factorisation costs more than conjugate gradients. The fixed space needs only one.</summary>
    private double DirectFlops => matrix.Basis.Space == Space.Fixed ? 3e10 : 5e9;

    /// <summary>The liftings' dense Schur complement is factored for every active set, so it has to be small.</summary>
    private const int DirectLiftings = 1500;

    private readonly Lock gate = new();
    private ReducedFactor? factor;
    private bool[] factorHeld = [];

    public long Bytes => factor?.Bytes ?? 0;

    /// <summary>The exact factor if it is cheap, and else the preconditioner for this set of held liftings.</summary>
    public ReducedFactor For(bool[] held, Executor executor)
    {
        lock (gate)
        {
            if (factor is not null && (factor.IsExact || Sequences.SameBits<bool>(held, factorHeld)))
                return factor;
            if (factor is null && matrix.Entries < DirectFlops / 500 && matrix.Basis.LiftingOf.Length <= DirectLiftings)
                if (Dissect(double.PositiveInfinity, null) is var whole && whole.Tree.Flops <= DirectFlops)
                    return factor = new ReducedFactor(whole, isExact: true, executor);
            (factor, factorHeld) = (new ReducedFactor(Dissect(0.85, held), isExact: false, executor), held);
            return factor;
        }
    }

    /// <summary>The last resort: an exact solve on every function that is not held.</summary>
    public ReducedFactor Complete(bool[] held, Executor executor) =>
        new(Dissect(double.PositiveInfinity, held), isExact: false, executor);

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
