using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Tells the formats apart by their content, since names and extensions are often wrong.</summary>
internal static class FileFormats
{
    private const int HeadLength = 4096;

    public static Fin<StoredArray> Describe(InputFile file, FieldFileOptions options)
    {
        if (options.Dtype is null && options.Skip != 0)
            return Error.New("skip is for raw bytes, and needs dtype.");
        var described = options.Dtype is null
            ? Unpack(file).Bind(content => Recognise(content, options))
            : Raw.Describe(file, options);
        return described.Bind<StoredArray>(array =>
            options.Name is not null && array.Name is null
                ? Error.New($"name does not apply, as the file holds one array without a name ({array.Format}).")
                : array
        );
    }

    /// <summary>The text of a file, gzipped or not.</summary>
    public static Fin<string> ReadText(InputFile file) => Unpack(file).Bind(Decode);

    private static Fin<InputFile> Unpack(InputFile file) =>
        Compression.IsGzip(file.Head(2)) ? Compression.Gunzip(file, isRaw: false) : file;

    private static Fin<StoredArray> Recognise(InputFile file, FieldFileOptions options)
    {
        var head = file.Head(HeadLength);
        return head switch
        {
            [] => Error.New("the file is empty."),
            _ when head.AsSpan().StartsWith(Npy.Magic) => Npy.Describe(file),
            [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] => Npz.Describe(file, options.Name),
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => Png.Describe(file, options),
            [0x49, 0x49, 42 or 43, 0, ..] or [0x4D, 0x4D, 0, 42 or 43, ..] => TiffStack.Describe(file, options),
            [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] => NetCdfClassic.Describe(file, options.Name),
            _ when Bmp.Recognises(head) => Bmp.Describe(file, options),
            _ when Nrrd.Recognises(head) => Nrrd.Describe(file),
            _ when VtkLegacy.Recognises(head) => VtkLegacy.Describe(file, options),
            _ when VtkXml.Recognises(head) => VtkXml.Describe(file, options.Name),
            _ when Hdf5Superblock.Find(file) is { } superblock => Hdf5.Describe(file, superblock, options.Name),
            _ when Mat5.HasHeader(head) => file.ReadAll().Bind(bytes => Mat5.Describe(bytes, options.Name)),
            _ when MetaImage.Recognises(head) => MetaImage.Describe(file),
            _ when UnreadFormats.Explain(head, file.Name) is { } explanation => Error.New(explanation),
            _ => Decode(file).Bind(text => RecogniseText(text, file, options)),
        };
    }

    private static Fin<string> Decode(InputFile file)
    {
        if (file.Length > Limits.TextBytes)
            return UnreadFormats.IsBinary(TextDecoding.Decode(file.Head(HeadLength)))
                ? UnreadFormats.Unknown(file)
                : Error.New($"text may have at most {Limits.TextBytes >> 20} MiB; save the array as .npy.");
        var text = TextDecoding.Decode(file.Head((int)file.Length));
        return UnreadFormats.IsBinary(text) ? UnreadFormats.Unknown(file) : Fin<string>.Succ(text);
    }

    private static Fin<StoredArray> RecogniseText(string text, InputFile file, FieldFileOptions options)
    {
        if (Deck.Recognises(text, file.Name))
            return Deck.Describe(text, file, options);
        var lines = TextLine.Split(text);
        return AsciiGrid.Recognise(lines)?.Describe(lines, options)
            ?? Gslib.Recognise(lines)?.Describe(options)
            ?? TextTable.Describe(lines, options);
    }
}
