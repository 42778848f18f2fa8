using Cem.Domain;

namespace Cem.Pipeline.Formats;

internal enum Pattern
{
    Channels,
    Inclusions,
    Lognormal,
}

/// <summary>A pattern laid out in the unit square or cube.</summary>
internal interface ILayout
{
    /// <summary>Writes the value at (x[i] / width, y, z) to values[i].</summary>
    void Sample(ReadOnlySpan<double> x, double width, double y, double z, Span<double> values);
}

/// <summary>A generated medium, which is laid out when it is first sampled.</summary>
internal sealed record PatternField(Pattern Pattern, int Seed, double Contrast) : Field
{
    // Threads that race lay out the same thing, so it does not matter whose is kept.
    private volatile Laid? latest;

    private sealed record Laid(Grid Grid, ILayout Layout);

    public Pattern Pattern { get; } = Pattern;
    public int Seed { get; } = Seed;
    public double Contrast { get; } = Contrast;

    public override void Sample(Grid grid, ReadOnlySpan<double> x, double y, double z, Span<double> values)
    {
        var laid = latest;
        if (laid is null || laid.Grid != grid)
            latest = laid = new(grid, LayOut(grid));
        laid.Layout.Sample(x, grid.Size[0], y / grid.Size[1], grid.Dimension == 3 ? z / grid.Size[2] : 0, values);
    }

    private ILayout LayOut(Grid grid) =>
        Pattern switch
        {
            Pattern.Channels => new TwoPhases(Bodies.Channels(new Dice(Seed), grid.Dimension), Contrast),
            Pattern.Inclusions => new TwoPhases(Bodies.Inclusions(new Dice(Seed), grid.Dimension), Contrast),
            _ => new SmoothNoise(new Dice(Seed), grid.Whole, Contrast),
        };

    public bool Equals(PatternField? other) =>
        other is not null && Pattern == other.Pattern && Seed == other.Seed && Contrast.Equals(other.Contrast);

    public override int GetHashCode() => (int)Pattern ^ Seed ^ Contrast.GetHashCode();
}
