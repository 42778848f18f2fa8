using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Formats;

/// <summary>
/// A ball, or a box that is sheared along one axis: for each axis a, |p_a − Centre_a − Slope_a (p_Axis − Centre_Axis)| ≤ Half_a.
/// Each array has three entries; in two dimensions the body is centred on z = 0.
/// </summary>
internal sealed record Body(double[] Centre, double[] Half, double[] Slope, int Axis, bool IsBall)
{
    /// <summary>The stretch of x in which a row meets the body; false if it misses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Meets(double y, double z, out double low, out double high)
    {
        var dy = y - Centre[1];
        var dz = z - Centre[2];
        var along =
            Axis == 0 ? 0
            : Axis == 1 ? dy
            : dz;
        var reach = IsBall ? Math.Sqrt(Half[0] * Half[0] - dy * dy - dz * dz) : Half[0];
        low = Slope[0] * along - reach;
        high = Slope[0] * along + reach;
        for (var axis = 1; axis < 3; axis++)
        {
            var offset = axis == 1 ? dy : dz;
            if (Axis == 0 && Slope[axis] != 0)
            {
                var spread = Half[axis] / Math.Abs(Slope[axis]);
                low = Math.Max(low, offset / Slope[axis] - spread);
                high = Math.Min(high, offset / Slope[axis] + spread);
            }
            else if (Math.Abs(offset - Slope[axis] * along) > Half[axis])
                return false;
        }
        low += Centre[0];
        high += Centre[0];
        return low <= high;
    }
}

/// <summary>The contrast inside any of the bodies, and 1 outside.</summary>
internal sealed class TwoPhases(Body[] bodies, double contrast) : ILayout
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(ReadOnlySpan<double> x, double width, double y, double z, Span<double> values)
    {
        for (var i = 0; i < x.Length; i++)
            values[i] = 1;
        foreach (var body in bodies)
        {
            if (!body.Meets(y, z, out var low, out var high))
                continue;
            var from = low * width;
            var to = high * width;
            for (var i = 0; i < x.Length; i++)
                if (x[i] >= from && x[i] <= to)
                    values[i] = contrast;
        }
    }
}
