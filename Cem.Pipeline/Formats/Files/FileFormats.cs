using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Tells the formats apart by their content, since names and extensions are often wrong.</summary>
internal static class FileFormats
{
    public static Fin<StoredArray> Read(byte[] bytes, FieldFileOptions options) =>
        (
            bytes is [0x1F, 0x8B, ..]
                ? Compression.Gunzip(bytes).Bind(unpacked => Unpacked(unpacked, options))
                : Unpacked(bytes, options)
        ).Bind<StoredArray>(array =>
            options.Name is not null && array.Name is null
                ? Error.New($"name does not apply, as the file holds one array without a name ({array.Format}).")
                : array
        );

    private static Fin<StoredArray> Unpacked(byte[] bytes, FieldFileOptions options) =>
        bytes switch
        {
            [] => Error.New("the file is empty."),
            _ when bytes.AsSpan().StartsWith(Npy.Magic) => Npy.Read(bytes),
            _ => TextTable.Read(TextDecoding.Decode(bytes), options),
        };
}
