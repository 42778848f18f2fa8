using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A file as the readers see it: bytes that can be read again and again, and the files that it may name.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Length">The number of bytes.</param>
/// <param name="Open">Gives a new seekable stream, which the caller disposes.</param>
internal sealed record InputFile(string Name, long Length, Func<Stream> Open)
{
    /// <summary>The same for every name of one file.</summary>
    public string Identity { get; init; } = Name;

    /// <summary>The file that this one refers to by a name, which is relative to its own folder.</summary>
    public Func<string, Fin<InputFile>> Beside { get; init; } =
        name =>
            Error.New(
                $"it refers to {Spelling.Excerpt(name)}, so read it through ProblemFile.Parse, which opens both."
            );

    /// <summary>Whether it is one layer of a volume, so that what it says about the other layers does not count.</summary>
    public bool IsSlice { get; init; }

    public static InputFile Of(byte[] bytes, string name) =>
        new(name, bytes.Length, () => new MemoryStream(bytes, writable: false));

    public InputFile Holding(byte[] bytes) => this with { Length = bytes.Length, Open = Of(bytes, Name).Open };

    /// <summary>Up to <paramref name="count"/> bytes from the start.</summary>
    public byte[] Head(int count)
    {
        using var stream = Open();
        return stream.Take((int)Math.Min(count, Length));
    }

    /// <summary>The whole content, for a format that cannot be streamed.</summary>
    public Fin<byte[]> ReadAll() =>
        Length <= Limits.Bytes
            ? Head((int)Length)
            : Error.New($"a file of this format may have {Limits.Bytes >> 20} MiB; save a larger one as .npy or HDF5.");
}
