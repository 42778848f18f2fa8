using System.Globalization;
using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>
/// Parses by precedence climbing. A chain of sums or products is a loop, so only nesting takes stack, and that is limited.
/// Each rule returns its fault, or null.
/// </summary>
internal sealed class FormulaParser(string text, FormulaVariable[] variables)
{
    public const int MaximumNesting = 100;

    private const int ComparisonLevel = 3;

    private readonly FormulaBuilder builder = new();
    private int position;

    private sealed record Infix(Operation Operation, int Level, int Length);

    /// <summary>A formula in the coordinates, and in any <paramref name="further"/> variables.</summary>
    public static Fin<Field> Parse(string text, params FormulaVariable[] further)
    {
        // Formulas pasted from a paper or a word processor carry these signs.
        var plain = text.Replace('−', '-').Replace('–', '-').Replace('×', '*').Replace('·', '*');
        var parser = new FormulaParser(plain, [.. FormulaVariable.Coordinates, .. further]);
        var fault = parser.Expression(1, 0) ?? (parser.AtEnd() ? null : parser.Unexpected("an operator"));
        return fault is null ? parser.builder.Build(text) : fault;
    }

    private Error? Expression(int level, int nesting)
    {
        var fault = Signed(nesting);
        var compared = false;
        while (fault is null && NextInfix() is { } infix && infix.Level >= level)
        {
            if (compared && infix.Level == ComparisonLevel)
                return At(position, "comparisons do not chain; write \"a < x and x < b\".");
            compared = infix.Level == ComparisonLevel;
            position += infix.Length;
            fault = Expression(infix.Level + 1, nesting);
            if (fault is null)
                builder.Binary(infix.Operation);
        }
        return fault;
    }

    private Error? Signed(int nesting)
    {
        if (nesting > MaximumNesting)
            return At(position, $"the formula nests more than {MaximumNesting} deep.");
        if (Take("+"))
            return Signed(nesting + 1);
        if (!Take("-"))
            return Power(nesting);
        var fault = Signed(nesting + 1);
        if (fault is null)
            builder.Unary(Operation.Negate);
        return fault;
    }

    private Error? Power(int nesting)
    {
        var fault = Atom(nesting);
        if (fault is not null || !(Take("^") || Take("**")))
            return fault;
        fault = Signed(nesting + 1);
        if (fault is null)
            builder.Binary(Operation.Power);
        return fault;
    }

    private Error? Atom(int nesting)
    {
        if (Take("("))
            return Expression(1, nesting + 1) ?? Expect(")");
        if (char.IsAsciiDigit(Peek(0)) || (Peek(0) == '.' && char.IsAsciiDigit(Peek(1))))
            return Number();
        return char.IsLetter(Peek(0)) ? Name(nesting) : Unexpected("a number, a name or \"(\"");
    }

    private Error? Number()
    {
        var start = position;
        while (char.IsAsciiDigit(Peek(0)) || Peek(0) == '.')
            position++;
        var sign = Peek(1) is '+' or '-' ? 1 : 0;
        if (Peek(0) is 'e' or 'E' or 'd' or 'D' && char.IsAsciiDigit(Peek(1 + sign)))
            for (position += 1 + sign; char.IsAsciiDigit(Peek(0)); )
                position++;
        var digits = text[start..position].Replace('d', 'e').Replace('D', 'e');
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
            return At(start, $"\"{Spelling.Excerpt(digits)}\" is not a number.");
        builder.Constant(value);
        return null;
    }

    private Error? Name(int nesting)
    {
        var start = position;
        var name = Word();
        position += name.Length;
        if (Array.Find(variables, known => known.Name == name) is { } variable)
            builder.Variable(variable);
        else if (name is "pi" or "π")
            builder.Constant(Math.PI);
        else if (Operations.Function(name) is { } function)
            return Expect("(") ?? Arguments(function, name, start, nesting + 1);
        else
            return At(start, $"unknown name \"{Spelling.Excerpt(name)}\"; {Advice(name)}");
        return null;
    }

    private string Advice(string name) =>
        name switch
        {
            "e" => "write exp(1), or exp(x) for e^x.",
            [_] when variables.Contains(FormulaVariable.FileValue) =>
                "the file's value is v, and the coordinates are x, y and z.",
            [_] => "the coordinates are x, y and z.",
            _ when name.All(letter => letter is 'x' or 'y' or 'z') => "write * for a product.",
            _ => Spelling.Suggest(name, Operations.Names.Split(' ')),
        };

    private Error? Arguments(Operation function, string name, int start, int nesting)
    {
        var count = 0;
        var variadic = function is Operation.Min or Operation.Max;
        do
        {
            if (Expression(1, nesting) is { } fault)
                return fault;
            if (++count > 1 && function >= Operation.Add)
                builder.Binary(function);
        } while (Take(","));
        if (Expect(")") is { } unclosed)
            return unclosed;
        var needed = function >= Operation.Add ? 2 : 1;
        if (count < needed || (count > needed && !variadic))
            return At(start, $"{name} takes {(needed == 1 ? "one argument" : "two arguments")}, not {count}.");
        if (needed == 1)
            builder.Unary(function);
        return null;
    }

    private Infix? NextInfix() =>
        AtEnd()
            ? null
            : Peek(0) switch
            {
                '*' => new(Operation.Multiply, 5, 1),
                '/' => new(Operation.Divide, 5, 1),
                '+' => new(Operation.Add, 4, 1),
                '-' => new(Operation.Subtract, 4, 1),
                '<' when Peek(1) == '=' => new(Operation.LessOrEqual, ComparisonLevel, 2),
                '>' when Peek(1) == '=' => new(Operation.GreaterOrEqual, ComparisonLevel, 2),
                '=' when Peek(1) == '=' => new(Operation.Equal, ComparisonLevel, 2),
                '!' when Peek(1) == '=' => new(Operation.NotEqual, ComparisonLevel, 2),
                '<' => new(Operation.Less, ComparisonLevel, 1),
                '>' => new(Operation.Greater, ComparisonLevel, 1),
                '&' => new(Operation.And, 2, Peek(1) == '&' ? 2 : 1),
                '|' => new(Operation.Or, 1, Peek(1) == '|' ? 2 : 1),
                _ when Word() == "and" => new(Operation.And, 2, 3),
                _ when Word() == "or" => new(Operation.Or, 1, 2),
                _ => null,
            };

    private string Word()
    {
        var length = 0;
        while (char.IsLetterOrDigit(Peek(length)) || Peek(length) == '_')
            length++;
        return text.Substring(position, length).ToLowerInvariant();
    }

    private char Peek(int ahead) => position + ahead < text.Length ? text[position + ahead] : '\0';

    private bool AtEnd()
    {
        while (char.IsWhiteSpace(Peek(0)))
            position++;
        return position == text.Length;
    }

    private bool Take(string symbol)
    {
        var found = !AtEnd() && string.CompareOrdinal(text, position, symbol, 0, symbol.Length) == 0;
        position += found ? symbol.Length : 0;
        return found;
    }

    private Error? Expect(string symbol) => Take(symbol) ? null : Unexpected($"\"{symbol}\"");

    private Error Unexpected(string expected)
    {
        if (AtEnd())
            return At(position, $"expected {expected}, but the formula ends.");
        var hint = Peek(0) switch
        {
            ',' when char.IsAsciiDigit(Peek(1)) => " Write decimals with a point.",
            '=' => " Write == for equality.",
            var next when expected != "\"(\"" && (char.IsLetterOrDigit(next) || next == '(') =>
                " Write * for a product.",
            _ => "",
        };
        return At(position, $"expected {expected}, but found \"{Spelling.Excerpt(text[position..])}\".{hint}");
    }

    private Error At(int index, string message) =>
        Fault.At($"character {index + 1} of \"{Spelling.Excerpt(text)}\"", message);
}
