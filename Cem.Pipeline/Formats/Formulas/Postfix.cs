using Cem.Domain;

namespace Cem.Pipeline.Formats;

/// <summary>A formula as it was written, operands before their operator, from which other formulas are made.</summary>
internal sealed record Postfix(FormulaStep[] Steps)
{
    public static Postfix One { get; } = new([new(Operation.Constant, 1)]);

    public Postfix Then(Operation unary) => new([.. Steps, new(unary)]);

    public Postfix Then(Operation binary, Postfix right) => new([.. Steps, .. right.Steps, new(binary)]);

    /// <summary>The field under a name that decides its equality, with t replaced by a time if one is given.</summary>
    public Field ToField(string name, double? time = null)
    {
        var builder = new FormulaBuilder();
        foreach (var step in Steps)
        {
            if (step.Operation >= Operation.Add)
                builder.Binary(step.Operation);
            else if (step.Operation >= Operation.Negate)
                builder.Unary(step.Operation);
            else if (step.Operation == Operation.T && time is { } frozen)
                builder.Constant(frozen);
            else if (FormulaVariable.Of(step.Operation) is { } variable)
                builder.Variable(variable);
            else
                builder.Constant(step.Value);
        }
        return builder.Build(name);
    }

    /// <summary>The value of a formula in t alone.</summary>
    public double ValueAt(double time) => ((ConstantField)ToField("", time)).Value;
}
