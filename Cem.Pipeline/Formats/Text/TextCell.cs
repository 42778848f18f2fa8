namespace Cem.Pipeline.Formats;

/// <summary>The words that programs write in place of a number.</summary>
internal static class TextCell
{
    private const int LongestError = 20;

    private static readonly string[] Absences = ["NA", "N/A", "<NA>", "NULL", "None", "missing", "--", "?"];

    // A spreadsheet's "not available", in the languages in which it has no mark of its own.
    private static readonly string[] Unavailable =
    [
        "#NV",
        "#NB",
        "#ND",
        "#YOK",
        "#BRAK",
        "#HIÁNYZIK",
        "#NEDOSTUPNÝ",
        "#NENÍ_K_DISPOZICI",
    ];

    /// <summary>Whether it is a spreadsheet's error in any language, such as #DIV/0!, #WERT!, #¿NOMBRE? or #N/A.</summary>
    public static bool IsError(ReadOnlySpan<char> cell)
    {
        if (cell is not ['#', _, _, ..] || cell.Length > LongestError || cell.ContainsAny(' ', '\t'))
            return false;
        var word = cell.ToString();
        var isMarked = word[^1] is '!' or '?' or '！' || word is ['#', _, '/', _, ..] || Unavailable.Contains(word);
        return isMarked && word.Any(char.IsLetter) && !word.Any(char.IsLower);
    }

    public static bool IsMissing(ReadOnlySpan<char> cell)
    {
        foreach (var word in Absences)
            if (cell.Equals(word, StringComparison.OrdinalIgnoreCase))
                return true;
        return cell.IsEmpty || IsError(cell);
    }
}
