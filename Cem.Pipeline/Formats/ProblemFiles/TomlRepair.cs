using System.Text;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>
/// Rewrites, line for line, what people type and TOML forbids or would misread: Windows paths in double quotes,
/// curly quotes, non-breaking spaces, True or FALSE, and the fence round a block copied from Markdown.
/// </summary>
internal static class TomlRepair
{
    public static string Apply(string text)
    {
        var result = new StringBuilder(text.Length);
        for (var position = 0; position < text.Length; )
        {
            var token = text[position..End(text, position)];
            position += token.Length;
            result.Append(
                token switch
                {
                    ['"', '"', '"', ..] => token,
                    ['"' or '“' or '„', .. var content, '"' or '”' or '“'] => $"\"{EscapePath(content)}\"",
                    ['‘', .. var content, '’'] => $"'{content}'",
                    "\u00A0" or "\u202F" or "\u3000" => " ",
                    "−" => "-",
                    "`" => "#",
                    "True" or "TRUE" or "False" or "FALSE" => token.ToLowerInvariant(),
                    _ => token,
                }
            );
        }
        return result.ToString();
    }

    /// <summary>The end of the comment, string, word or single character at <paramref name="start"/>.</summary>
    private static int End(string text, int start)
    {
        var first = text[start];
        var end = start + 1;
        if (char.IsAsciiLetter(first))
        {
            while (end < text.Length && char.IsAsciiLetter(text[end]))
                end++;
            return end;
        }
        var closing = first switch
        {
            '#' => "\n",
            '"' or '\'' when text.AsSpan(start).StartsWith(new string(first, 3)) => new string(first, 3),
            '"' or '\'' => first.ToString(),
            '“' => "”",
            '„' => "“",
            '‘' => "’",
            _ => "",
        };
        if (closing.Length == 0)
            return end;
        for (end = start + closing.Length; end < text.Length; end += first == '"' && text[end] == '\\' ? 2 : 1)
        {
            if (text.AsSpan(end).StartsWith(closing))
                return end + closing.Length;
            if (text[end] == '\n' && closing.Length == 1)
                return end;
        }
        return text.Length;
    }

    // In "data\new.npy" the backslash is no escape. Only \\, \", \uXXXX and \U00XXXXXX are, as programs write them.
    private static string EscapePath(string content)
    {
        var extension = content[(content.LastIndexOf('.') + 1)..];
        var isFormula =
            content.AsSpan().ContainsAny("*^<>")
            || (content.AsSpan().ContainsAny("+()/") && !extension.All(char.IsAsciiLetterOrDigit));
        for (var i = 0; i < content.Length && !isFormula; i++)
        {
            if (content[i] != '\\')
                continue;
            var rest = content.AsSpan(++i);
            var isEscape =
                rest is ['\\' or '"', ..]
                || (rest is ['u', _, _, _, _, ..] && rest[1..5].ToString().All(char.IsAsciiHexDigit))
                || (rest is ['U', '0', '0', _, _, _, _, _, _, ..] && rest[1..9].ToString().All(char.IsAsciiHexDigit));
            if (!isEscape)
                return content.Replace("\\", "\\\\", StringComparison.Ordinal);
        }
        return content;
    }
}
