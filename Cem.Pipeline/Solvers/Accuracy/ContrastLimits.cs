namespace Cem.Pipeline.Solvers;

/// <summary>
/// How far double precision reaches. Rounding in a factor ties a stiff grain to the ground with about 1e-16 of its κ
/// for each of its nodes, and that must stay well under its tie to its surroundings.
/// </summary>
internal static class ContrastLimits
{
    /// <summary>Beyond this, rounding is the likely cause of any failure.</summary>
    public const double High = 1e9;

    /// <summary>Beyond this the estimate may be blind.</summary>
    public const double OfEstimate = 2e11;

    /// <summary>Beyond this the balance of fluxes may be blind too.</summary>
    public const double OfBalance = 5e13;
}
