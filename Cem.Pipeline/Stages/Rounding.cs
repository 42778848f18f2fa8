namespace Cem.Pipeline.Staging;

/// <summary>What rounding may do, relative to the size of u. No threshold depends on units.</summary>
internal static class Rounding
{
    /// <summary>How far a solve may leave u beyond the gap.</summary>
    public const double Value = 1e-11;

    /// <summary>The error of a nodal force, over the diagonal entry of A.</summary>
    public const double Force = 4e-15;

    /// <summary>How far a replaced stage may miss a value that is prescribed.</summary>
    public const double Prescribed = 1e-9;
}
