using System.Text;
using System.Text.Unicode;

namespace Cem.Pipeline.Formats;

/// <summary>The one place where bytes become text.</summary>
internal static class TextDecoding
{
    /// <summary>The text without byte-order marks, and with \n for every line end.</summary>
    public static string Decode(byte[] bytes) =>
        Detect(bytes)
            .GetString(bytes)
            .Replace("\uFEFF", "", StringComparison.Ordinal)
            .Replace("\u200B", "", StringComparison.Ordinal)
            .Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n')
            .TrimEnd('\u001A');

    // Numbers and keys are ASCII, so zero bytes give away UTF-16 that has no mark, and any code page serves for the rest.
    private static Encoding Detect(byte[] bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
}
