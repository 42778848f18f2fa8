using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>Fields written as arithmetic in x, y and z.</summary>
/// <example><c>Formula.Parse("1 + 999*(sin(23*x + 5*y) > 0.55)")</c></example>
public static class Formula
{
    /// <summary>
    /// The field that <paramref name="text"/> describes, or a fault that gives the position. Formulas with the same
    /// text are equal. Parentheses, calls, signs and powers nest at most 100 deep.
    /// </summary>
    public static Fin<Field> Parse(string text) => FormulaParser.Parse(text);

    /// <summary>The same for data that move, whose formula may hold the time t.</summary>
    public static Fin<Field> ParseInTime(string text) => FormulaParser.Parse(text, FormulaVariable.Time);
}
