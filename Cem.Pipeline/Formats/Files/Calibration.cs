using System.Runtime.CompilerServices;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>The mark of a cell that its file declares to have no value. It is a NaN that no arithmetic produces.</summary>
internal static class Absent
{
    private const long Bits = 0x7FF8_0000_0AB5_E270;

    public static double Mark => BitConverter.Int64BitsToDouble(Bits);

    public static bool Is(double value) => BitConverter.DoubleToInt64Bits(value) == Bits;
}

/// <summary>What a file says that its stored numbers stand for: some mark absent cells, and the rest are Scale × number + Offset.</summary>
internal sealed record Calibration
{
    public double[] NoData { get; init; } = [];

    public double ValidFrom { get; init; } = double.NegativeInfinity;

    public double ValidTo { get; init; } = double.PositiveInfinity;

    public double Scale { get; init; } = 1;

    public double Offset { get; init; }

    /// <summary>Whether the rescaled values are whole numbers.</summary>
    public bool Rounds { get; init; }

    public bool Rescales => Scale != 1 || Offset != 0;

    public StoredArray Apply(StoredArray array)
    {
        if (!Rescales && NoData.Length == 0 && double.IsInfinity(ValidFrom) && double.IsInfinity(ValidTo))
            return array;
        var calibrated = array with { Open = (first, last) => new Calibrated(array.Open(first, last), this) };
        return Rescales
            ? calibrated.Noting($"scaled by {Spelling.Number(Scale)} and offset by {Spelling.Number(Offset)}")
            : calibrated;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convert(Span<double> values)
    {
        var rescales = Rescales;
        foreach (ref var value in values)
        {
            var isAbsent = value < ValidFrom || value > ValidTo;
            // Unlike ==, Equals finds a NaN that is declared as the mark.
            foreach (var mark in NoData)
                isAbsent |= mark.Equals(value);
            if (isAbsent)
                value = Absent.Mark;
            else if (rescales && !double.IsNaN(value))
                value = Rounds ? Math.Round(Scale * value + Offset) : Scale * value + Offset;
        }
    }

    private sealed class Calibrated(ElementReader stored, Calibration calibration) : ElementReader
    {
        public override IEnumerable<string> Warnings => stored.Warnings;

        public override Error? Read(long start, Span<double> values)
        {
            var fault = stored.Read(start, values);
            calibration.Convert(values);
            return fault;
        }

        public override Error? Finish() => stored.Finish();

        protected override void Release() => stored.Dispose();
    }
}
