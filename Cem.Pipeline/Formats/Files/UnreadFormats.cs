using System.Buffers;
using System.Text;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Names the formats that are not read, with what to save instead, so that a sound file is not called damaged.</summary>
internal static class UnreadFormats
{
    private const string AsPicture = "save the picture as PNG or TIFF";
    private const string AsVolume = "save the volume as NRRD, MetaImage or TIFF";
    private const string Unpack = "unpack it, or pack it with gzip";

    // The control characters that no text has.
    private static readonly SearchValues<char> BinaryCharacters = SearchValues.Create(
        "\0\u0001\u0002\u0003\u0004\u0005\u0006"
    );

    private sealed record Signature(string Magic, string Format, string Advice, int Offset = 0);

    private static readonly Signature[] Signatures =
    [
        new("\u00FF\u00D8\u00FF", "JPEG, which blurs the phases,", AsPicture),
        new("\0\0\0\fjP  ", "JPEG 2000", AsPicture),
        new("GIF87a", "GIF", AsPicture),
        new("GIF89a", "GIF", AsPicture),
        new("WEBPVP8", "WebP", AsPicture, Offset: 8),
        new("\u00D0\u00CF\u0011\u00E0", "a spreadsheet", "save the sheet as CSV"),
        new("PAR1\u0015", "Parquet", "save the table as CSV"),
        new("%%MatrixMarket matrix coordinate", "a sparse Matrix Market file", "save the full array as .npy"),
        new("DICM", "DICOM", AsVolume, Offset: 128),
        new("n+1\0", "NIfTI", AsVolume, Offset: 344),
        new("n+2\0", "NIfTI", AsVolume, Offset: 4),
        new("MAP D", "MRC", AsVolume, Offset: 208),
        new("# AmiraMesh", "AmiraMesh", AsVolume),
        new("# Avizo", "Avizo's format", AsVolume),
        new("SIMPLE  =", "FITS", "save the array as .npy"),
        new("\u000E\u0003\u0013\u0001", "HDF4", "convert it to HDF5"),
        new("\0\0\0\u0010FILEHEAD", "a binary Eclipse grid", "export it as GRDECL"),
        new("DSBB", "Surfer's binary grid", "save it as an ASCII grid"),
        new("DSRB", "Surfer's binary grid", "save it as an ASCII grid"),
        new("\u00FD7zXZ", "xz", Unpack),
        new("1AY&SY", "bzip2", Unpack, Offset: 4),
        new("(\u00B5/\u00FD", "Zstandard", Unpack),
        new("7z\u00BC\u00AF", "a 7z archive", Unpack),
        new("ustar\0", "a tar archive", Unpack, Offset: 257),
        new("ustar  \0", "a tar archive", Unpack, Offset: 257),
    ];

    public static string? Explain(byte[] head, string fileName)
    {
        var start = Encoding.Latin1.GetString(head);
        bool Matches(Signature signature) =>
            signature.Offset < start.Length && start.AsSpan(signature.Offset).StartsWith(signature.Magic);
        if (Array.Find(Signatures, Matches) is { } known)
            return $"{known.Format} is not read; {known.Advice}.";
        if (start.StartsWith("version https://git-lfs", StringComparison.Ordinal))
            return "this is a Git LFS pointer; run git lfs pull to get the file.";
        if (
            start is ['P', >= '1' and <= '6', '\n' or '\r', ..]
            && Path.GetExtension(fileName.ToUpperInvariant()) is ['.', 'P', _, 'M']
        )
            return $"Netpbm (PBM, PGM, PPM) is not read; {AsPicture}.";
        return IsMat4(head) ? "MAT v4 is not read; save the variable with -v7." : null;
    }

    public static bool IsBinary(string text) => text.AsSpan().ContainsAny(BinaryCharacters);

    public static Error Unknown(InputFile file) =>
        Error.New(
            $"its {file.Length} bytes are in no format that is read. If they are raw values, give shape and dtype, "
                + "such as shape = [300, 300, 250] and dtype = \"uint8\"."
        );

    // The format has no signature: five numbers give the type, rows, columns, complexity and length of the name that follows.
    private static bool IsMat4(byte[] head)
    {
        const int HeaderBytes = 20;
        bool Fits(bool bigEndian) =>
            new ElementType(ElementKind.Unsigned, 4, bigEndian).Decode(head.AsSpan(0, HeaderBytes))
                is [< 5000, > 0, > 0, 0 or 1, >= 2 and <= 64 and var nameLength]
            && char.IsAsciiLetter((char)head[HeaderBytes])
            && Array.IndexOf(head, (byte)0, HeaderBytes) == HeaderBytes + nameLength - 1;
        return head.Length > HeaderBytes && (Fits(bigEndian: false) || Fits(bigEndian: true));
    }
}
