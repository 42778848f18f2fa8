using Cem.Domain;

namespace Cem.Pipeline.Formats;

/// <summary>The variables that a value depends on.</summary>
[Flags]
internal enum Dependence
{
    None = 0,
    X = 1,
    Y = 2,
    Z = 4,
    V = 8,
    T = 16,
}

/// <summary>A name that stands for one of a formula's inputs.</summary>
internal sealed record FormulaVariable(string Name, Operation Leaf, Dependence Dependence)
{
    public static readonly FormulaVariable[] Coordinates =
    [
        new("x", Operation.X, Dependence.X),
        new("y", Operation.Y, Dependence.Y),
        new("z", Operation.Z, Dependence.Z),
    ];

    public static readonly FormulaVariable FileValue = new("v", Operation.V, Dependence.V);

    public static readonly FormulaVariable Time = new("t", Operation.T, Dependence.T);

    /// <summary>The variable that a step reads; null if it reads none.</summary>
    public static FormulaVariable? Of(Operation leaf) =>
        leaf switch
        {
            Operation.X or Operation.Y or Operation.Z => Coordinates[leaf - Operation.X],
            Operation.V => FileValue,
            Operation.T => Time,
            _ => null,
        };
}

/// <summary>One step of a stack machine whose slots hold a whole row if they depend on x or v, and else one number.</summary>
/// <param name="Operation">What the step does.</param>
/// <param name="Value">A constant, or the index of a profile.</param>
/// <param name="LeftIsRow">Whether the first operand is a row.</param>
/// <param name="RightIsRow">Whether the second operand is.</param>
internal sealed record FormulaStep(
    Operation Operation,
    double Value = 0,
    bool LeftIsRow = false,
    bool RightIsRow = false
);

/// <summary>Turns operands and operators, in postfix order, into steps. It folds constants and sets profiles aside.</summary>
internal sealed class FormulaBuilder
{
    // Each profile keeps a row in memory.
    private const int MaximumProfiles = 32;

    private readonly List<FormulaStep> postfix = [];
    private readonly List<FormulaStep> steps = [];
    private readonly List<FormulaStep[]> profiles = [];
    private readonly Stack<Operand> operands = new();
    private int depth;

    private sealed record Operand(int Start, Dependence Uses)
    {
        public bool IsRow => (Uses & (Dependence.X | Dependence.V)) != 0;
    }

    public void Constant(double value)
    {
        postfix.Add(new(Operation.Constant, value));
        Push(postfix[^1], Dependence.None);
    }

    public void Variable(FormulaVariable variable)
    {
        postfix.Add(new(variable.Leaf));
        Push(postfix[^1], variable.Dependence);
    }

    public void Unary(Operation operation)
    {
        postfix.Add(new(operation));
        if (operands.Peek().Uses == Dependence.None)
            steps[^1] = new(Operation.Constant, Operations.Apply(operation, steps[^1].Value));
        else
            steps.Add(new(operation, LeftIsRow: operands.Peek().IsRow));
    }

    public void Binary(Operation operation)
    {
        postfix.Add(new(operation));
        var right = operands.Pop();
        var left = operands.Pop();
        var uses = left.Uses | right.Uses;
        if (uses == Dependence.None)
        {
            var value = Operations.Apply(operation, steps[^2].Value, steps[^1].Value);
            steps.RemoveRange(left.Start, 2);
            Push(new(Operation.Constant, value), Dependence.None);
            return;
        }
        if (uses != Dependence.X)
        {
            SetAside(right, steps.Count);
            SetAside(left, right.Start);
        }
        steps.Add(new(operation, 0, left.IsRow, right.IsRow));
        operands.Push(left with { Uses = uses });
    }

    public Field Build(string text)
    {
        var whole = operands.Peek();
        if (whole.Uses == Dependence.None)
            return Field.Constant(steps[0].Value);
        SetAside(whole, steps.Count);
        var machine = new FormulaMachine([.. steps], [.. profiles], depth, whole.IsRow);
        return new FormulaField(text, whole.Uses, machine, new Postfix([.. postfix]));
    }

    private void Push(FormulaStep step, Dependence uses)
    {
        operands.Push(new(steps.Count, uses));
        steps.Add(step);
        depth = Math.Max(depth, operands.Count);
    }

    private void SetAside(Operand operand, int end)
    {
        var count = end - operand.Start;
        if (operand.Uses != Dependence.X || count == 1 || profiles.Count == MaximumProfiles)
            return;
        profiles.Add([.. steps.GetRange(operand.Start, count)]);
        steps.RemoveRange(operand.Start + 1, count - 1);
        steps[operand.Start] = new(Operation.Profile, profiles.Count - 1);
    }
}
