using Cem.Domain;

namespace Cem.Pipeline.Formats;

/// <summary>Finds the terms g(t)·f(x) of a formula, by multiplying out its sums, products, quotients and small powers.</summary>
internal static class FormulaTerms
{
    /// <summary>Each term costs a nodal vector, and products of sums can make very many.</summary>
    private const int MostTerms = 32;

    private const int GreatestPower = 4;

    /// <summary>Splitting copies steps at each operator, which would take long on a formula of this many.</summary>
    private const int MostSteps = 10_000;

    public static Separation Of(FormulaField formula)
    {
        if (formula.Postfix.Steps.Length > MostSteps)
            return new Separation([], formula);
        var operands = new Stack<Sum>();
        foreach (var step in formula.Postfix.Steps)
        {
            if (step.Operation >= Operation.Add)
            {
                var right = operands.Pop();
                operands.Push(Binary(step.Operation, operands.Pop(), right));
            }
            else if (step.Operation >= Operation.Negate)
                operands.Push(Unary(step.Operation, operands.Pop()));
            else
                operands.Push(
                    Unsplit(new Postfix([step]), FormulaVariable.Of(step.Operation)?.Dependence ?? Dependence.None)
                );
        }
        var sum = operands.Pop();
        return new Separation(
            [
                .. sum.Terms.Select(
                    (term, i) =>
                        new TimeTerm(term.Factor.ValueAt, term.Shape.ToField($"term {i + 1} of {formula.Text}"))
                ),
            ],
            sum.Rest?.ToField($"the rest of {formula.Text}")
        );
    }

    private static Sum Unary(Operation operation, Sum operand) =>
        operation == Operation.Negate && IsMixed(operand.Uses)
            ? Negated(operand)
            : Unsplit(operand.Whole.Then(operation), operand.Uses);

    private static Sum Binary(Operation operation, Sum left, Sum right)
    {
        var whole = Unsplit(left.Whole.Then(operation, right.Whole), left.Uses | right.Uses);
        if (!IsMixed(whole.Uses))
            return whole;
        var split = operation switch
        {
            Operation.Add => Added(left, right),
            Operation.Subtract => Added(left, Negated(right)),
            Operation.Multiply => Product(operation, left, right),
            Operation.Divide when right.Terms.Length == 1 => Product(operation, left, right),
            Operation.And when !IsMixed(left.Uses) && !IsMixed(right.Uses) => Product(operation, left, right),
            Operation.Power when right.Uses == Dependence.None => Power(left, right.Whole.ValueAt(0)),
            _ => null,
        };
        return split is { Terms.Length: <= MostTerms } ? whole with { Terms = split.Terms, Rest = split.Rest } : whole;
    }

    private static Sum Unsplit(Postfix whole, Dependence uses) =>
        uses switch
        {
            _ when IsMixed(uses) => new Sum(whole, uses, [], whole),
            Dependence.T => new Sum(whole, uses, [new Term(whole, Postfix.One)], null),
            _ => new Sum(whole, uses, [new Term(Postfix.One, whole)], null),
        };

    private static bool IsMixed(Dependence uses) => uses.HasFlag(Dependence.T) && uses != Dependence.T;

    private static Sum Negated(Sum sum) =>
        new(
            sum.Whole.Then(Operation.Negate),
            sum.Uses,
            Array.ConvertAll(sum.Terms, term => term with { Shape = term.Shape.Then(Operation.Negate) }),
            sum.Rest?.Then(Operation.Negate)
        );

    private static Sum Added(Sum left, Sum right) =>
        left with
        {
            Terms = Collected([.. left.Terms, .. right.Terms]),
            Rest = right.Rest is null ? left.Rest : left.Rest?.Then(Operation.Add, right.Rest) ?? right.Rest,
        };

    /// <summary>For an operation that acts on the factors in t and those in space apart.</summary>
    private static Sum? Product(Operation operation, Sum left, Sum right)
    {
        if (left.Rest is not null || right.Rest is not null || left.Terms.Length * right.Terms.Length > 2 * MostTerms)
            return null;
        var terms =
            from a in left.Terms
            from b in right.Terms
            select new Term(Combined(a.Factor, b.Factor), Combined(a.Shape, b.Shape));
        return left with { Terms = Collected(terms) };

        Postfix Combined(Postfix a, Postfix b) => a == Postfix.One && b == Postfix.One ? a : a.Then(operation, b);
    }

    private static Sum? Power(Sum sum, double exponent)
    {
        var length = sum.Terms.Sum(term => term.Factor.Steps.Length + term.Shape.Steps.Length);
        if (!double.IsInteger(exponent) || exponent is < 1 or > GreatestPower || length > MostSteps)
            return null;
        var power = (Sum?)sum;
        for (var i = 1; i < exponent && power is not null; i++)
            power = Product(Operation.Multiply, power, sum);
        return power;
    }

    /// <summary>Adds up the shapes of terms that have the same factor.</summary>
    private static Term[] Collected(IEnumerable<Term> terms)
    {
        var collected = new List<Term>();
        foreach (var term in terms)
        {
            var at = collected.FindIndex(known => known.Factor.Steps.SequenceEqual(term.Factor.Steps));
            if (at < 0)
                collected.Add(term);
            else
                collected[at] = term with { Shape = collected[at].Shape.Then(Operation.Add, term.Shape) };
        }
        return [.. collected];
    }

    private sealed record Term(Postfix Factor, Postfix Shape);

    /// <summary>A part of the formula, and the same as terms and a rest.</summary>
    private sealed record Sum(Postfix Whole, Dependence Uses, Term[] Terms, Postfix? Rest);
}
