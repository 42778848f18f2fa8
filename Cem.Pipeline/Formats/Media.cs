using Cem.Domain;

namespace Cem.Pipeline.Formats;

/// <summary>
/// Generated media, stretched over the box of any grid in two or three dimensions. A seed gives the same bits on every
/// machine and in every release, and a finer grid resolves the same medium.
/// </summary>
public static class Media
{
    /// <summary>Long thin channels, shorter bars and small inclusions of <paramref name="contrast"/>, in a background of 1.</summary>
    public static Field Channels(int seed, double contrast) => new PatternField(Pattern.Channels, seed, contrast);

    /// <summary>Separate discs or balls of <paramref name="contrast"/>, scattered in a background of 1.</summary>
    public static Field Inclusions(int seed, double contrast) => new PatternField(Pattern.Inclusions, seed, contrast);

    /// <summary>Smoothed random noise as a logarithm, scaled so that the grid's cells run from 1 to <paramref name="contrast"/>.</summary>
    public static Field Lognormal(int seed, double contrast) => new PatternField(Pattern.Lognormal, seed, contrast);
}
