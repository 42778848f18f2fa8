using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// A matrix of the reduced model, condensed onto its outer unknowns: the liftings in the order of the contact nodes,
/// and then the further functions. Only these are ever held, so one factor serves every active set.
/// </summary>
internal sealed class ReducedSystem
{
    /// <summary>A further function adds nothing if less than this part of its energy lies outside the others.</summary>
    private const double LeastNovelty = 1e-10;

    private readonly CondensedBlocks blocks;
    private readonly double[][] sweptBorder;
    private readonly HeldSystem outer;
    private readonly int contacts;
    private readonly int functions;

    // For each further function, whether it is fixed, or left out as it depends on the others.
    private readonly bool[] isHeld;

    private ReducedSystem(CondensedBlocks blocks, double[][] border, int fixedCount, int functions, Executor executor)
    {
        this.blocks = blocks;
        this.functions = functions;
        contacts = blocks.PositionOf.Length;
        sweptBorder = Array.ConvertAll(border, column => blocks.Forward(column, executor));
        var size = contacts + border.Length;
        var matrix = OuterMatrix(border, size);
        outer = new HeldSystem(matrix, size);
        isHeld = Superfluous(matrix, border, fixedCount);
        ContactDiagonal = [.. Enumerable.Range(0, contacts).Select(i => matrix[i * (size + 1)])];
    }

    public double[] ContactDiagonal { get; }

    public static Fin<ReducedSystem> Of(Session session, Weighted[] sum, int fixedCount)
    {
        var first = sum[0].Matrix;
        var border = Array.ConvertAll(first.Border, column => new double[column.Length]);
        foreach (var (weight, matrix) in sum)
            for (var j = 0; j < border.Length; j++)
                Vectors.Add(border[j], weight, matrix.Border[j]);
        return CondensedBlocks
            .Of(session, sum)
            .Map(blocks => new ReducedSystem(blocks, border, fixedCount, first.Blocks.Size, session.QuietExecutor));
    }

    [MethodImpl(Jit.Hot)]
    public CondensedLoad Condense(double[] load, Executor executor)
    {
        var swept = blocks.Forward(load, executor);
        var onOuter = new double[contacts + sweptBorder.Length];
        for (var i = 0; i < contacts; i++)
            onOuter[i] = swept[blocks.PositionOf[i]];
        for (var j = 0; j < sweptBorder.Length; j++)
            onOuter[contacts + j] = load[functions + j] - InnerProduct(sweptBorder[j], swept);
        return new CondensedLoad(swept, onOuter);
    }

    /// <summary>Solves with the active liftings and the fixed functions at given values.</summary>
    public Fin<OuterSolution> Solve(
        CondensedLoad load,
        ImmutableArray<bool> active,
        double[] ofLiftings,
        double[] ofFixed,
        Executor executor
    )
    {
        var values = new double[load.Outer.Length];
        ofLiftings.CopyTo(values, 0);
        ofFixed.CopyTo(values, contacts);
        var forces = Vectors.Copy(load.Outer);
        return outer.Solve([.. active, .. isHeld], values, forces, executor)
            ? new OuterSolution(values, forces)
            : Fault.At(
                "method",
                "the reduced matrix is singular to rounding; use fewer eigenvectors or coarse cells, or set method.solver = \"auto\""
            );
    }

    /// <summary>All the coordinates, from the outer ones.</summary>
    [MethodImpl(Jit.Hot)]
    public double[] Expand(CondensedLoad load, OuterSolution solution, Executor executor)
    {
        var swept = Vectors.Copy(load.Swept);
        var x = new double[functions + sweptBorder.Length];
        for (var j = 0; j < sweptBorder.Length; j++)
        {
            x[functions + j] = solution.Values[contacts + j];
            Vectors.Add(swept, -x[functions + j], sweptBorder[j]);
        }
        for (var i = 0; i < contacts; i++)
            swept[blocks.PositionOf[i]] = solution.Values[i];
        blocks.Backward(swept, x, executor);
        return x;
    }

    private double InnerProduct(double[] first, double[] second) =>
        Vectors.Dot(first.AsSpan(0, blocks.Eliminated), second.AsSpan(0, blocks.Eliminated));

    [MethodImpl(Jit.Hot)]
    private double[] OuterMatrix(double[][] border, int size)
    {
        var matrix = HugePages.Zeros(size * size);
        for (var column = 0; column < contacts; column++)
        {
            for (var row = column; row < contacts; row++)
                matrix[column * size + row] = blocks.Schur(row, column);
            for (var j = 0; j < border.Length; j++)
                matrix[column * size + contacts + j] = sweptBorder[j][blocks.PositionOf[column]];
        }
        for (var j = 0; j < border.Length; j++)
        for (var i = j; i < border.Length; i++)
            matrix[(contacts + j) * size + contacts + i] =
                border[j][functions + i] - InnerProduct(sweptBorder[i], sweptBorder[j]);
        return matrix;
    }

    /// <summary>The free functions vanish at the contact nodes, so their own corner of the matrix shows which depend on others.</summary>
    private unsafe bool[] Superfluous(double[] matrix, double[][] border, int fixedCount)
    {
        var size = contacts + border.Length;
        var first = contacts + fixedCount;
        var count = size - first;
        var corner = new double[count * count + 1];
        var floors = new double[count + 1];
        for (var j = 0; j < count; j++)
        {
            Array.Copy(matrix, (first + j) * size + first, corner, j * count, count);
            floors[j] = LeastNovelty * Math.Abs(border[fixedCount + j][functions + fixedCount + j]);
        }
        fixed (
            double* entries = corner,
                least = floors
        )
            Cholesky.Factor(count, count, new Columns(entries, count), least);
        return [.. border.Select((_, j) => j < fixedCount || corner[(j - fixedCount) * (count + 1)] == 0)];
    }
}

/// <summary>A load after the forward sweep, and what it leaves on the outer unknowns.</summary>
internal sealed record CondensedLoad(double[] Swept, double[] Outer);

/// <summary>The values of the outer unknowns, and their residuals.</summary>
internal sealed record OuterSolution(double[] Values, double[] Forces);
