using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Tells the formats apart by their content, since names and extensions are often wrong.</summary>
internal static class FileFormats
{
    public static Fin<StoredArray> Read(byte[] bytes, string fileName, FieldFileOptions options) =>
        (bytes is [0x1F, 0x8B, ..] ? Compression.Gunzip(bytes) : bytes)
            .Bind(unpacked => Binary(unpacked, options) ?? Text(unpacked, fileName, options))
            .Bind<StoredArray>(array =>
                options.Name is not null && array.Name is null
                    ? Error.New($"name does not apply, as the file holds one array without a name ({array.Format}).")
                    : array
            );

    private static Fin<StoredArray>? Binary(byte[] bytes, FieldFileOptions options) =>
        bytes switch
        {
            [] => Error.New("the file is empty."),
            _ when bytes.AsSpan().StartsWith(Npy.Magic) => Npy.Read(bytes),
            [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] => Npz.Read(bytes, options.Name),
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => Png.Read(bytes).Bind(raster => raster.ToArray(options)),
            [0x49, 0x49, 42 or 43, 0, ..] or [0x4D, 0x4D, 0, 42 or 43, ..] => TiffStack
                .Read(bytes)
                .Bind(raster => raster.ToArray(options)),
            _ when Hdf5Superblock.Find(bytes) is { } start => Hdf5Superblock.Check(bytes, start)
                ?? Hdf5.Read(bytes, options.Name),
            _ when Mat5.HasHeader(bytes) => Mat5.Read(bytes, options.Name),
            [0xFF, 0xD8, 0xFF, ..] => Error.New(
                "JPEG blurs the phases and is not read; save the picture as PNG or TIFF."
            ),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Error.New("a spreadsheet is not read; save the sheet as CSV."),
            _ when bytes.AsSpan().StartsWith("version https://git-lfs"u8) => Error.New(
                "this is a Git LFS pointer; run git lfs pull to get the file."
            ),
            _ => (Fin<StoredArray>?)null,
        };

    private static Fin<StoredArray> Text(byte[] bytes, string fileName, FieldFileOptions options)
    {
        if (bytes.Length > Limits.TextBytes)
            return Error.New(
                $"it is in no binary format that is read, and text may have at most {Limits.TextBytes >> 20} MiB."
            );
        var text = TextDecoding.Decode(bytes);
        if (text.Contains('\0'))
            return Error.New(
                "it is damaged, or in none of the formats .npy, .npz, MAT v5 to v7.3, HDF5, text, GRDECL, PNG and TIFF."
            );
        return Grdecl.Recognises(text, fileName) ? Grdecl.Read(text, options) : TextTable.Read(text, options);
    }
}
