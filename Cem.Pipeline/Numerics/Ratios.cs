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

    /// <summary>size / reference. Against zero there is no relative error, so the absolute one stands in.</summary>
    public static double RelativeOrAbsolute(double size, double reference) => reference > 0 ? size / reference : size;
}
