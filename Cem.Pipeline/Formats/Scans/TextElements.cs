using System.Text;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Numbers in ASCII, parted by white space or commas, from the stream's position to its end, a word or a tag.</summary>
internal sealed class TextElements(Stream stream, long count) : ElementReader
{
    private readonly byte[] word = new byte[64];
    private long position;

    public override Error? Read(long start, Span<double> values)
    {
        if (SkipTo(start) is { } fault)
            return fault;
        for (var i = 0; i < values.Length; i++, position++)
        {
            var text = NextWord();
            if (text.IsEmpty)
                return TooFew();
            if (!TryParse(text, out values[i]))
                return Error.New(
                    $"value {position + 1} of {count}, \"{Spelling.Excerpt(Encoding.UTF8.GetString(text))}\", is not a number."
                );
        }
        return null;
    }

    public override Error? Finish() =>
        SkipTo(count)
        ?? (
            TryParse(NextWord(), out _)
                ? Error.New($"it holds more than the {count} values that its header describes.")
                : null
        );

    public Error? SkipTo(long index)
    {
        for (; position < index; position++)
            if (NextWord().IsEmpty)
                return TooFew();
        return null;
    }

    protected override void Release() => stream.Dispose();

    private static bool TryParse(ReadOnlySpan<byte> text, out double value)
    {
        Span<char> letters = stackalloc char[text.Length];
        Encoding.Latin1.GetChars(text, letters);
        return NumberText.TryParse(letters, '.', out value);
    }

    private static bool Parts(int letter) => letter is (>= 0 and <= ' ') or ',';

    private Error TooFew() =>
        Error.New($"the file is truncated: it holds {position} of the {count} values that its header describes.");

    private ReadOnlySpan<byte> NextWord()
    {
        var next = stream.ReadByte();
        while (Parts(next))
            next = stream.ReadByte();
        var length = 0;
        for (; next is >= 0 and not '<' && !Parts(next); next = stream.ReadByte())
        {
            // A word too long for any number ends in a mark that none has.
            word[Math.Min(length, word.Length - 1)] = length < word.Length ? (byte)next : (byte)'?';
            length = Math.Min(length + 1, word.Length);
        }
        if (next == '<')
            stream.Position--;
        return word.AsSpan(0, length);
    }
}
