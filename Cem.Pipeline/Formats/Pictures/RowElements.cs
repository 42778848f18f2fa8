using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Elements that can be decoded only a whole row at a time.</summary>
internal abstract class RowElements(int rowLength) : ElementReader
{
    private readonly double[] samples = new double[rowLength];
    private long decoded = -1;

    public sealed override Error? Read(long start, Span<double> values)
    {
        while (!values.IsEmpty)
        {
            var (row, within) = Math.DivRem(start, samples.Length);
            if (row != decoded && Decode((int)row, samples) is { } fault)
                return fault;
            decoded = row;
            var count = (int)Math.Min(values.Length, samples.Length - within);
            samples.AsSpan((int)within, count).CopyTo(values);
            values = values[count..];
            start += count;
        }
        return null;
    }

    /// <summary>Gives the fault, or null.</summary>
    protected abstract Error? Decode(int row, Span<double> values);
}
