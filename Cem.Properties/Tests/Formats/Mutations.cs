namespace Cem.Properties.Tests.Formats;

/// <summary>Seeded damage for the fuzz properties.</summary>
internal static class Mutations
{
    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    /// <summary>A few bytes changed, mostly near the start where headers lie, with the extreme values that break sizes.</summary>
    public static byte[] Damage(this Random random, byte[] original)
    {
        var bytes = original.ToArray();
        for (var edits = random.Next(1, 5); edits > 0; edits--)
        {
            var place = random.Next(random.Pick(bytes.Length, Math.Min(bytes.Length, 256)));
            var length = Math.Min(random.Pick(1, 1, 1, 2, 4), bytes.Length - place);
            bytes.AsSpan(place, length).Fill((byte)random.Pick(0, 1, 0x7F, 0x80, 0xFF, '9', random.Next(256)));
        }
        return bytes;
    }

    /// <summary>A few stretches of the text replaced by pieces of its grammar.</summary>
    public static string Splice(this Random random, string text, string[] pieces)
    {
        for (var edits = random.Next(1, 6); edits > 0; edits--)
        {
            var start = random.Next(text.Length + 1);
            var end = Math.Min(text.Length, start + random.Pick(0, 0, 1, 3, 12));
            text = text[..start] + random.Pick(pieces) + text[end..];
        }
        return text;
    }
}
