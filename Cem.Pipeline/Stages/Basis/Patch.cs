using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// A box of coarse cells with zero on its boundary inside the domain. Its contact nodes stay uneliminated, so one
/// factor serves every active set. Vectors on it are in the order of its plan's positions.
/// </summary>
/// <param name="cells">The coarse cells.</param>
/// <param name="shape">What it shares with patches like it.</param>
/// <param name="origin">The number of its first node.</param>
/// <param name="contacts">For each kept position, the index of that contact node.</param>
internal sealed unsafe class Patch(Box cells, PatchShape shape, int origin, int[] contacts)
{
    public Box Cells => cells;

    public PatchShape Shape => shape;

    public int Origin => origin;

    public int[] Contacts => contacts;

    public EliminationTree Tree => shape.Plan.Tree;

    public long FactorBytes => 8 * (Tree.FactorLength + (long)Tree.Kept * Tree.Kept);

    public Stamp Stamp => new(origin, shape.Offsets, 0, Tree.Size);

    /// <summary>The positions of a coarse cell's surface nodes.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Positions(Index3 cell) => shape.Plan.Positions(cells.Extent.Number(cell - cells.Lower));

    /// <summary>A new factor, in the arena if there is one and else in scratch memory.</summary>
    [MethodImpl(Jit.Hot)]
    public Factor Factorise(
        CondensedMesh mesh,
        Func<Index3, SharedBox>? groups,
        Scratch scratch,
        Arena? arena,
        Executor? executor = null
    )
    {
        var matrix = shape.Plan.Sum(mesh.Elements(cells, scratch), element =>
            groups!(cells.Lower + cells.Extent.At(element))
        );
        var length = checked(Tree.Kept * Tree.Kept);
        Factor factor;
        if (arena is null)
        {
            var schur = scratch.Take(length);
            factor = new Factor(Condensation.Temporary(Tree, matrix, schur, scratch), schur, groups);
        }
        else
        {
            var schur = arena.Take(length);
            factor = new Factor(
                Condensation.Stored(Tree, matrix, schur.Address, arena, executor),
                schur.Address,
                (schur, groups)
            );
        }
        GC.KeepAlive(mesh);
        return factor;
    }

    /// <summary>Whether two active sets agree on this patch.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Agrees(bool[] held, bool[] other)
    {
        foreach (var contact in contacts)
            if (held[contact] != other[contact])
                return false;
        return true;
    }

    /// <summary>Solves in place for interleaved loads, with the held contact nodes at zero.</summary>
    /// <param name="factor">This patch's factor.</param>
    /// <param name="held">For every contact node of the problem, whether it is held.</param>
    /// <param name="rows">The number of interleaved vectors.</param>
    /// <param name="x">The loads, and then the solutions.</param>
    /// <param name="lifted">Contact nodes that are held at one instead, each in its own vector.</param>
    /// <param name="firstLifting">The vector of the first of them.</param>
    [MethodImpl(Jit.Hot)]
    public void Solve(
        Factor factor,
        bool[] held,
        int rows,
        double* x,
        ReadOnlySpan<int> lifted = default,
        int firstLifting = 0
    )
    {
        factor.Condensation.Forward(rows, x);
        new Span<double>(x + (nint)Tree.Size * rows, (shape.Offsets.Length - Tree.Size) * rows).Clear();
        if (contacts.Length > 0)
        {
            var kept = x + (nint)Tree.Eliminated * rows;
            var local = new bool[contacts.Length];
            for (var i = 0; i < local.Length; i++)
                if (local[i] = held[contacts[i]])
                    new Span<double>(kept + i * rows, rows).Clear();
            for (var i = 0; i < lifted.Length; i++)
                kept[Array.BinarySearch(contacts, lifted[i]) * rows + firstLifting + i] = 1;
            KeptSystem.Solve(factor.Schur, local, rows, kept);
        }
        factor.Condensation.Backward(rows, x);
        GC.KeepAlive(factor);
    }

    /// <summary>The patch condensed onto its contact nodes.</summary>
    internal sealed class Factor(Condensation condensation, double* schur, object? owners)
    {
        public Condensation Condensation => condensation;

        /// <summary>The lower triangle of the Schur complement.</summary>
        public double* Schur => schur;

        /// <summary>Keeps alive the memory that the factor points into.</summary>
        public object? Owners => owners;
    }
}
