using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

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

    private ReducedFactor(
        ReducedDissection dissection,
        bool isExact,
        Condensation condensation,
        Block schur,
        long bytes
    )
    {
        functions = dissection.Functions;
        diagonal = dissection.Diagonal;
        IsExact = isExact;
        this.condensation = condensation;
        this.schur = schur;
        Bytes = bytes;
    }

    public static ReducedFactor Stored(ReducedDissection dissection, bool isExact, Executor executor)
    {
        var arena = new Arena();
        var schur = arena.Take(dissection.Tree.Kept * dissection.Tree.Kept);
        var condensation = Condensation.Stored(dissection.Tree, dissection, schur.Address, arena, executor);
        return new ReducedFactor(dissection, isExact, condensation, schur, arena.Bytes);
    }

    /// <summary>A factor with no kept unknowns, valid only while <paramref name="scratch"/> is open.</summary>
    public static ReducedFactor Temporary(
        ReducedDissection dissection,
        bool isExact,
        Scratch scratch,
        Executor executor
    ) =>
        new(
            dissection,
            isExact,
            Condensation.Temporary(dissection.Tree, dissection, null, scratch, executor),
            new Arena().Take(0),
            0
        );

    /// <summary>Whether it took so long to make that later matrices should try it before making their own.</summary>
    public bool IsWorthInheriting => !IsExact && condensation.Tree.Flops > ReducedFactorCache.CheapFlops;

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
        condensation.Forward(values, executor);
        var keptHeld = new bool[condensation.Tree.Kept];
        for (var i = 0; i < keptHeld.Length; i++)
            if (keptHeld[i] = held[functions[eliminated + i]])
                values[eliminated + i] = 0;
        fixed (double* matrix = schur)
            KeptSystem.Solve(matrix, keptHeld, 1, values + eliminated, executor);
        condensation.Backward(values, executor);
        for (var i = 0; i < result.Length && !IsExact; i++)
            result[i] = diagonal[i] > 0 ? load[i] / diagonal[i] : 0;
        for (var i = 0; i < functions.Length; i++)
            result[functions[i]] = held[functions[i]] ? 0 : values[i];
    }
}
