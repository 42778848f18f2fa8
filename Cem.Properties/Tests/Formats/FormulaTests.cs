using System.Globalization;
using Cem.Domain;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;
using FsCheck;

namespace Cem.Properties.Tests.Formats;

public class FormulaTests
{
    private static readonly Grid Cube = Grid.Unit(2, 2, 2);

    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^x**2", 512)]
    [InlineData("2^-y", 0.25)]
    [InlineData("x - y - z", 0.5)]
    [InlineData("x / y / z", 3)]
    [InlineData("1 + 2*x > 3*y", 1)]
    [InlineData("(x <= 3) + (x < 3) + 2*(y >= 2) + 4*(z == 0.5) + 8*(z != 0.5)", 7)]
    [InlineData("x > 1 or x < 1 and y < 1", 1)]
    [InlineData("x > 1 && y < 1", 0)]
    [InlineData("min(x, y, z) + max(x, y)", 3.5)]
    [InlineData("floor(-z) + ceil(z) + abs(-x) + sign(-y) + mod(-1, x)", 4)]
    [InlineData("SIN(Pi*Z) + cos(π) + tan(pi/4)", 1)]
    [InlineData("log(exp(x)) + sqrt(8*y) + log10(1e3) + hypot(x, 4)", 15)]
    [InlineData("atan2(x, -x) / pi + (asin(z) + acos(z) + 2*atan(1)) / pi", 1.75)]
    [InlineData("tanh(z) * cosh(z) / sinh(z)", 1)]
    [InlineData("1.5D+1 − .5e1 × y", 5)]
    public void FollowsTheGrammar(string text, double expected) =>
        Assert.Equal(expected, Formula.Parse(text).Value().At(Cube, 3, 2, 0.5), 1e-13);

    [Theory]
    [InlineData("1 + sqr(x)", "character 5", "\"sqrt\"")]
    [InlineData("2x", "character 2", "* for a product")]
    [InlineData("(x + 1", "character 7", "expected \")\"")]
    [InlineData("0 < x < 1", "character 7", "do not chain")]
    [InlineData("atan2(x)", "character 1", "two arguments")]
    [InlineData("sin(x, y)", "character 1", "one argument")]
    [InlineData("0,5*x", "character 2", "with a point")]
    [InlineData("", "character 1", "the formula ends")]
    public void AFaultGivesItsPlaceAndCure(string text, string place, string cure)
    {
        Assert.StartsWith(place + " ", Formula.Parse(text).Faults(), StringComparison.Ordinal);
        Assert.Contains(cure, Formula.Parse(text).Faults(), StringComparison.Ordinal);
    }

    [Fact]
    public void FormulasAreEqualByTextAndConstantsFold()
    {
        Assert.Equal(Formula.Parse("x + y").Value(), Formula.Parse("x + y").Value());
        Assert.NotEqual(Formula.Parse("x + y").Value(), Formula.Parse("x - y").Value());
        Assert.Equal(Field.Constant(-7), Formula.Parse("1 - max(2, 1)^3").Value());
    }

    [Fact]
    public void AComparisonKeepsAnUndefinedValueUndefined() =>
        Assert.Equal(double.NaN, Formula.Parse("sqrt(x) > 0").Value().At(Cube, -1, 0));

    [Theory]
    [InlineData("(", ")")]
    [InlineData("abs(", ")")]
    [InlineData("+", "")]
    [InlineData("x^", "")]
    public void NestingIsLimited(string opening, string closing)
    {
        string Nested(int depth) =>
            string.Concat([.. Enumerable.Repeat(opening, depth), "x", .. Enumerable.Repeat(closing, depth)]);
        Assert.Equal(1, Formula.Parse(Nested(100)).Value().At(Cube, 1, 0));
        Assert.Contains("more than 100 deep", Formula.Parse(Nested(100_000)).Faults(), StringComparison.Ordinal);
    }

    [Fact]
    public void AFlatSumMayBeAnyLength() =>
        Assert.Equal(
            600_000,
            Formula.Parse(string.Join('+', Enumerable.Repeat("(x+1)*y", 100_000))).Value().At(Cube, 2, 2)
        );

    [SeededProperty(300)]
    public void EachPointOfEachRowHasTheBitsOfScalarArithmetic(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var (text, exact) = Expression(random, 5);
        var field = Formula.Parse(text).Value();
        double[] Row() => [.. Enumerable.Range(0, random.Pick(1, 7, 19)).Select(_ => random.NextDouble())];
        var (first, second) = (Row(), Row());
        foreach (var row in new[] { first, first, second, first })
        {
            var (y, z, values) = (random.NextDouble(), random.NextDouble(), new double[row.Length]);
            field.Sample(Cube, row, y, z, values);
            Assert.Equal(row.Select(x => exact(x, y, z)), values);
        }
    }

    [Fact]
    public void ThreadsThatSampleDifferentRowsDoNotDisturbEachOther()
    {
        var field = Formula.Parse("(2*x + 1) * y").Value();
        Parallel.For(0, 20_000, index =>
            Assert.Equal((2.0 * (index % 3) + 1) * index, field.At(Cube, index % 3, index))
        );
    }

    [SeededProperty(2000)]
    public void AnyTextGivesAFieldOrAFault(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var text = random.Splice(Expression(random, 3).Text, "( ) , ^ ** - < = and min( sin 1e . x \0 é ".Split(' '));
        if (Formula.Parse(text).Failed(out var field, out var error))
            Assert.StartsWith("character ", error.Message, StringComparison.Ordinal);
        else
            Assert.Equal(8, field.AtCells(Cube).Length);
    }

    private static (string Text, Func<double, double, double, double> Value) Expression(Random random, int depth)
    {
        var constant = random.Next(1, 40) / 8.0;
        if (depth == 0 || random.Next(6) == 0)
            return random.Next(5) switch
            {
                0 or 1 => ("x", (x, _, _) => x),
                2 => ("y", (_, y, _) => y),
                3 => ("z", (_, _, z) => z),
                _ => (constant.ToString(CultureInfo.InvariantCulture), (_, _, _) => constant),
            };
        var (left, right) = (Expression(random, depth - 1), Expression(random, depth - 1));
        var (form, apply) = random.Pick<(string, Func<double, double, double>)>(
            ("(A + B)", (a, b) => a + b),
            ("(A - B)", (a, b) => a - b),
            ("(A * B)", (a, b) => a * b),
            ("(A / (1 + abs(B)))", (a, b) => a / (1 + Math.Abs(b))),
            ("(A < B)", (a, b) => a < b ? 1 : 0),
            ("max(A, -B)", (a, b) => Math.Max(a, -b)),
            ("sin(A)", (a, _) => Math.Sin(a))
        );
        return (form.Replace("A", left.Text).Replace("B", right.Text), (x, y, z) =>
            apply(left.Value(x, y, z), right.Value(x, y, z))
        );
    }
}
