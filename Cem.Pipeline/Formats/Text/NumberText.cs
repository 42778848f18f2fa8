using System.Globalization;

namespace Cem.Pipeline.Formats;

/// <summary>Numbers as programs and spreadsheets write them.</summary>
internal static class NumberText
{
    private const int Longest = 400;

    /// <summary>Reads plain and scientific notation, Fortran's 1.0D+03 and 1.0+103, grouped thousands, NaN and Inf.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, char decimalMark, out double value)
    {
        if (decimalMark == '.' && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return true;
        value = 0;
        if (text.Length is 0 or > Longest)
            return false;
        if (text.TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase))
        {
            value = text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
            return true;
        }
        var end = text.IndexOf(decimalMark);
        var whole = end < 0 ? text : text[..end];
        Span<char> plain = stackalloc char[2 * text.Length];
        var length = 0;
        for (var i = 0; i < text.Length; i++)
        {
            var letter = text[i];
            if (letter != decimalMark && letter is '.' or ',' or '\'' or ' ' or '\u00A0' or '\u202F')
            {
                if (i >= whole.Length || !IsGrouped(whole, letter))
                    return false;
                continue;
            }
            // Fortran drops the E to make room for a third digit.
            if (
                letter is '+' or '-'
                && end >= 0
                && i == text.Length - 4
                && i > end + 1
                && char.IsAsciiDigit(text[i - 1])
            )
                plain[length++] = 'e';
            plain[length++] = letter switch
            {
                ',' => '.',
                'd' or 'D' => 'e',
                '−' => '-',
                _ => letter,
            };
        }
        return double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>Whether the text is a whole number with <paramref name="mark"/> between its thousands.</summary>
    public static bool IsGrouped(ReadOnlySpan<char> text, char mark)
    {
        var digits = text.TrimStart("+-−");
        if (digits.Length < 5 || digits.Length % 4 == 0 || digits[0] == '0')
            return false;
        for (var i = 0; i < digits.Length; i++)
            if ((digits.Length - i) % 4 == 0 ? digits[i] != mark : !char.IsAsciiDigit(digits[i]))
                return false;
        return true;
    }
}
