using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>A vector that moves: Σ g(t)·shape, and a rest that is computed anew at each time.</summary>
/// <param name="Length">The number of entries.</param>
/// <param name="Terms">The terms whose shapes are known.</param>
/// <param name="Rests">The parts that are no such terms.</param>
internal sealed record Series(int Length, Series.Term[] Terms, Func<double, Fin<double[]>>[] Rests)
{
    /// <summary>Puts the terms of a field into vectors.</summary>
    /// <param name="field">The field, and its key for faults.</param>
    /// <param name="length">The length of the vectors.</param>
    /// <param name="vectorOf">A linear map from a field that does not move.</param>
    public static Fin<Series> Of(NamedField field, int length, Func<Field, Fin<double[]>> vectorOf)
    {
        var (terms, rest) = field.Field.Separate();
        Func<double, Fin<double[]>>[] rests = rest is null ? [] : [time => vectorOf(rest.AtTime(time))];
        return terms
            .Each(term => vectorOf(term.Shape).Map(shape => new Term(field.Key, term.Factor, shape)))
            .Map(known => new Series(length, known, rests));
    }

    public static Series Sum(int length, Series[] parts) =>
        new(length, [.. parts.SelectMany(part => part.Terms)], [.. parts.SelectMany(part => part.Rests)]);

    /// <summary>The series under a linear map.</summary>
    public Series Map(int length, Func<double[], double[]> linear) =>
        new(
            length,
            Array.ConvertAll(Terms, term => term with { Shape = linear(term.Shape) }),
            Rests.Length == 0 ? [] : [time => RestAt(time).Map(linear)]
        );

    public Series WithoutZeros() =>
        this with
        {
            Terms = Array.FindAll(Terms, term => Vectors.Magnitude(term.Shape) != 0),
        };

    /// <summary>A new vector, which the caller may change.</summary>
    public Fin<double[]> At(double time, Executor? executor = null) =>
        from terms in Terms.Each(term => term.FactorAt(time).Map(factor => new Multiple(factor, term.Shape)))
        from rests in Rests.Each(rest => rest(time).Map(part => new Multiple(1, part)))
        select Combination.Sum(Length, executor ?? Executor.Sequential, [.. terms, .. rests]);

    public Fin<double[]> RestAt(double time) => (this with { Terms = [] }).At(time);

    /// <summary>g(t)·shape, from the field with this key.</summary>
    internal sealed record Term(string Key, Func<double, double> Factor, double[] Shape)
    {
        public Fin<double> FactorAt(double time) =>
            Factor(time) is var factor && double.IsFinite(factor) ? factor : Fault.At(Key, "is not finite");
    }
}
