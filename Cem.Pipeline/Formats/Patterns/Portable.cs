using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Formats;

/// <summary>The SplitMix64 sequence. <see cref="Random"/> does not promise to keep its numbers between releases.</summary>
internal sealed class Dice(int seed)
{
    private ulong state = (ulong)seed;

    /// <summary>A uniform number in [low, high).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Between(double low, double high)
    {
        var bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return low + (high - low) * ((long)((bits ^ (bits >> 31)) >> 11) / 9007199254740992.0);
    }
}

/// <summary>Powers and logarithms from IEEE arithmetic alone, since the last bit of a maths library's varies by platform.</summary>
internal static class Portable
{
    private const double NaturalLogOfTwo = 0.6931471805599453;

    /// <summary>2^power, to about 1e-11 relative, for |power| up to 1022.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Exp2(double power)
    {
        var whole = Math.Floor(power + 0.5);
        var r = (power - whole) * NaturalLogOfTwo;
        var tail = 1.0 / 120 + r * (1.0 / 720 + r * (1.0 / 5040 + r * (1.0 / 40320 + r * (1.0 / 362880))));
        var series = 1 + r * (1 + r * (1.0 / 2 + r * (1.0 / 6 + r * (1.0 / 24 + r * tail))));
        return series * BitConverter.Int64BitsToDouble(((long)whole + 1023) << 52);
    }

    /// <summary>The binary logarithm, by the series of artanh; NaN unless the value is positive and finite.</summary>
    public static double Log2(double value)
    {
        if (!(value > 0 && double.IsFinite(value)))
            return double.NaN;
        var exponent = Math.ILogB(value);
        var mantissa = Math.ScaleB(value, -exponent);
        var ratio = (mantissa - 1) / (mantissa + 1);
        var sum = 0.0;
        for (var odd = 35; odd > 0; odd -= 2)
            sum = 1.0 / odd + ratio * ratio * sum;
        return exponent + 2 * ratio * sum / NaturalLogOfTwo;
    }
}
