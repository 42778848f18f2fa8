using System.Runtime.CompilerServices;

namespace Cem.Domain;

/// <summary>A factor in t times a factor in space.</summary>
/// <param name="Factor">g(t), a pure function.</param>
/// <param name="Shape">f(x), which does not depend on t.</param>
public sealed record TimeTerm(Func<double, double> Factor, Field Shape)
{
    /// <summary>A term that does not move.</summary>
    internal static TimeTerm Still(Field shape) => new(_ => 1, shape);
}

/// <summary>A field as a sum of terms g(t)·f(x), and a rest that is no such sum.</summary>
internal sealed record Separation(TimeTerm[] Terms, Field? Rest);

/// <summary>Any function of time. It is equal only to itself, as closures say nothing of what they captured.</summary>
internal sealed record MovingField(Func<double, Field> Function) : Field
{
    internal override bool Moves => true;

    public override Field AtTime(double time) => Function(time).AtTime(time);

    public override void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values) =>
        AtTime(0).Sample(grid, x, y, z, values);

    public bool Equals(MovingField? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => RuntimeHelpers.GetHashCode(this);
}

/// <summary>A sum of terms g(t)·f(x), frozen at <paramref name="Time"/> if that is given.</summary>
internal sealed record SeparableField(TimeTerm[] Terms, double? Time) : Field
{
    internal override bool Moves => Time is null;

    public override Field AtTime(double time) => Moves ? this with { Time = time } : this;

    internal override Separation Separate() =>
        Moves && !Array.Exists(Terms, term => term.Shape.Moves) ? new Separation(Terms, null) : base.Separate();

    public override void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values)
    {
        var time = Time ?? 0;
        var shape = new double[x.Length];
        values[..x.Length].Clear();
        foreach (var term in Terms)
        {
            var factor = term.Factor(time);
            term.Shape.AtTime(time).Sample(grid, x, y, z, shape);
            for (var i = 0; i < shape.Length; i++)
                values[i] += factor * shape[i];
        }
    }
}
