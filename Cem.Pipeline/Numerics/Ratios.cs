namespace Cem.Pipeline.Numerics;

/// <summary>Quotients whose denominator may be zero.</summary>
internal static class Ratios
{
    /// <summary>size / norm. Anything but zero is 100% off a norm of zero.</summary>
    public static double Relative(double size, double norm)
    {
        if (norm > 0)
            return size / norm;
        return size == 0 ? 0 : 1;
    }
}
