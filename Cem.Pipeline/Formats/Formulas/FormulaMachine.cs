using System.Numerics;
using System.Runtime.CompilerServices;
using Cem.Domain;

namespace Cem.Pipeline.Formats;

/// <summary>A parsed formula. Its text decides its values, and so its equality.</summary>
internal sealed record FormulaField(string Text, Dependence Uses, FormulaMachine Machine, Postfix Postfix) : Field
{
    internal override bool Moves => Uses.HasFlag(Dependence.T);

    public override Field AtTime(double time) =>
        Moves ? Postfix.ToField($"{Text} at t = {Words.Number(time, digits: 17)}", time) : this;

    internal override Separation Separate() => Moves ? FormulaTerms.Of(this) : base.Separate();

    public override void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values) =>
        Machine.Sample(x, y, z, values);

    public bool Equals(FormulaField? other) => Text == other?.Text;

    public override int GetHashCode() => Text.GetHashCode(StringComparison.Ordinal);

    public override string ToString() => Text;
}

/// <summary>
/// Interprets a formula a row at a time, which costs less than compiling it would. Only + − × ÷ use vectors: they round
/// as their scalar forms do, so a point's value does not depend on its place in the row.
/// </summary>
internal sealed class FormulaMachine(FormulaStep[] steps, FormulaStep[][] profiles, int depth, bool isRow)
{
    [ThreadStatic]
    private static double[]? scratch;

    // Never changed once published, so threads share it without a lock.
    private volatile ProfileRows? latest;

    private sealed class ProfileRows(double[] x, double[][] rows)
    {
        public readonly double[] X = x;
        public readonly double[][] Rows = rows;
    }

    /// <summary>Writes the formula's values along a row. On entry, <paramref name="values"/> holds v, if the formula has one.</summary>
    public void Sample(ReadOnlySpan<double> x, double y, double z, Span<double> values)
    {
        if (x.Length == 0)
            return;
        if (scratch is null || scratch.Length < depth * x.Length)
            scratch = new double[depth * x.Length];
        var stack = scratch;
        var known = latest;
        if (known is null || !Sequences.SameBits<double>(known.X, x))
            latest = known = Tabulate(x.ToArray(), stack);
        Run(steps, known, values[..x.Length], y, z, stack);
        if (!isRow)
            Spread(stack, 0, x.Length);
        new ReadOnlySpan<double>(stack, 0, x.Length).CopyTo(values);
    }

    private ProfileRows Tabulate(double[] x, double[] stack)
    {
        var table = new ProfileRows(x, new double[profiles.Length][]);
        for (var index = 0; index < profiles.Length; index++)
        {
            Run(profiles[index], table, [], 0, 0, stack);
            table.Rows[index] = new double[x.Length];
            Array.Copy(stack, table.Rows[index], x.Length);
        }
        return table;
    }

    private static void Run(
        FormulaStep[] program,
        ProfileRows known,
        ReadOnlySpan<double> v,
        double y,
        double z,
        double[] stack
    )
    {
        var width = known.X.Length;
        var top = -width;
        foreach (var step in program)
        {
            var operation = step.Operation;
            if (operation >= Operation.Add)
            {
                top -= width;
                if (step.LeftIsRow != step.RightIsRow)
                    Spread(stack, step.LeftIsRow ? top + width : top, width);
                Combine(operation, stack, top, top + width, step.LeftIsRow || step.RightIsRow ? width : 1);
            }
            else if (operation >= Operation.Negate)
                Map(operation, stack, top, step.LeftIsRow ? width : 1);
            else if (operation == Operation.V)
                v.CopyTo(stack.AsSpan(top += width));
            else if (operation is Operation.X or Operation.Profile)
                Array.Copy(
                    operation == Operation.X ? known.X : known.Rows[(int)step.Value],
                    0,
                    stack,
                    top += width,
                    width
                );
            else
                stack[top += width] = operation switch
                {
                    Operation.Y => y,
                    Operation.Z => z,
                    _ => step.Value,
                };
        }
    }

    // Doubling copies run in precompiled code, so they need no warm-up.
    private static void Spread(double[] stack, int start, int width)
    {
        for (var done = 1; done < width; done *= 2)
            Array.Copy(stack, start, stack, start + done, Math.Min(done, width - done));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Map(Operation operation, double[] stack, int start, int count)
    {
        for (var i = start; i < start + count; i++)
            stack[i] = Operations.Apply(operation, stack[i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine(Operation operation, double[] stack, int left, int right, int count)
    {
        var i = 0;
        for (; operation <= Operation.Divide && i + Vector<double>.Count <= count; i += Vector<double>.Count)
        {
            var a = Vector.LoadUnsafe(ref stack[left + i]);
            var b = Vector.LoadUnsafe(ref stack[right + i]);
            var result = operation switch
            {
                Operation.Add => a + b,
                Operation.Subtract => a - b,
                Operation.Multiply => a * b,
                _ => a / b,
            };
            result.StoreUnsafe(ref stack[left + i]);
        }
        for (; i < count; i++)
            stack[left + i] = Operations.Apply(operation, stack[left + i], stack[right + i]);
    }
}
