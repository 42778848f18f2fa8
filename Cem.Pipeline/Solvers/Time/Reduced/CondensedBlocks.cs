using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>A weighted sum of reduced matrices, condensed onto the liftings.</summary>
internal sealed unsafe class CondensedBlocks : ISized
{
    private readonly Condensation condensation;
    private readonly int[] functions;
    private readonly Block schur;

    private CondensedBlocks(BlockMatrix matrix, Executor executor)
    {
        var basis = matrix.Basis;
        var roles = new NodeRole[basis.Count];
        foreach (var lifting in basis.LiftingOf)
            roles[lifting] = NodeRole.Kept;
        var dissection = new ReducedDissection(matrix, roles, 2 * basis.Patches.Layers, executor);
        var arena = new Arena();
        functions = dissection.Functions;
        schur = arena.Take(dissection.Tree.Kept * dissection.Tree.Kept);
        condensation = Condensation.Stored(dissection.Tree, dissection, schur.Address, arena, executor);
        var kept = functions[Eliminated..];
        PositionOf = Array.ConvertAll(basis.LiftingOf, lifting => Eliminated + Array.BinarySearch(kept, lifting));
        Bytes = arena.Bytes;
    }

    /// <summary>The number of positions before those of the liftings.</summary>
    public int Eliminated => condensation.Tree.Eliminated;

    /// <summary>The position of each contact node's lifting.</summary>
    public int[] PositionOf { get; }

    public long Bytes { get; }

    public static Fin<CondensedBlocks> Of(Session session, Weighted[] sum)
    {
        var terms = Array.ConvertAll(sum, term => new Term(term.Weight, term.Matrix.Blocks));
        return session.Memoised<CondensedBlocks>("reduced factorisation", new Key(terms), _ =>
        {
            var matrix = BlockMatrix.Zero(terms[0].Blocks.Basis);
            foreach (var term in terms)
                matrix.Add(term.Weight, term.Blocks);
            return new CondensedBlocks(matrix, session.Executor);
        });
    }

    /// <summary>The Schur complement's entry for two contact nodes.</summary>
    public double Schur(int first, int second)
    {
        var row = Math.Max(PositionOf[first], PositionOf[second]) - Eliminated;
        var column = Math.Min(PositionOf[first], PositionOf[second]) - Eliminated;
        return schur.Span[column * PositionOf.Length + row];
    }

    /// <summary>A load by positions after the forward sweep, which leaves the Schur complement's load at the liftings.</summary>
    public double[] Forward(double[] load, Executor executor)
    {
        var swept = new double[functions.Length];
        fixed (
            double* source = load,
                x = swept
        )
        {
            Vectors.Gather(1, functions, source, x);
            condensation.Forward(x, executor);
        }
        return swept;
    }

    /// <summary>Adds to <paramref name="solution"/> what a swept load gives, once it holds the liftings' values. It is overwritten.</summary>
    public void Backward(double[] swept, double[] solution, Executor executor)
    {
        fixed (
            double* x = swept,
                target = solution
        )
        {
            condensation.Backward(x, executor);
            Vectors.ScatterAdd(1, functions, x, target);
        }
    }

    private sealed record Term(double Weight, BlockMatrix Blocks);

    private sealed record Key(Term[] Terms)
    {
        public bool Equals(Key? other) => other is not null && Terms.AsSpan().SequenceEqual(other.Terms);

        public override int GetHashCode() => Terms.Length;
    }
}
