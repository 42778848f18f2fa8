using System.IO.Compression;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>NumPy's .npz: a zip archive of .npy files.</summary>
internal static class Npz
{
    private const string Extension = ".npy";

    public static Fin<StoredArray> Describe(InputFile file, string? name)
    {
        try
        {
            using var archive = new ZipArchive(file.Open(), ZipArchiveMode.Read);
            List<Member> members =
            [
                .. archive
                    .Entries.Index()
                    .Where(entry => entry.Item.FullName.EndsWith(Extension, StringComparison.OrdinalIgnoreCase))
                    .Select(entry => Describe(file, entry.Item, entry.Index)),
            ];
            return members.Count > 0
                ? Catalogue.Choose(members, name, "array")
                : Error.New(
                    "this zip archive holds no .npy array. Unpack it, or if it is a spreadsheet save the sheet as CSV."
                );
        }
        catch (Exception exception)
            when (exception is InvalidDataException or IOException or NotSupportedException or ArgumentException)
        {
            return Error.New("the zip archive is truncated or damaged.");
        }
    }

    private static Member Describe(InputFile file, ZipArchiveEntry entry, int index)
    {
        var name = entry.FullName[..^Extension.Length];
        if (entry.Length < 0 || entry.Length > Compression.GreatestRatio * file.Length)
            throw new InvalidDataException();
        var listed = new InputFile(name, entry.Length, () => new UnpackedStream(entry.Open(), entry.Length));
        // A damaged member still counts as an array, so that the choice does not fall silently on another.
        if (Npy.ReadHeader(listed).Failed(out var header, out var error))
            return new(name, [entry.Length], () => error);
        var member = listed with { Open = () => Reopen(file, index) };
        return new(name, header.Element is null ? [] : header.Shape, () => Npy.Describe(member, header));
    }

    private static UnpackedStream Reopen(InputFile file, int index)
    {
        var archive = new ZipArchive(file.Open(), ZipArchiveMode.Read);
        var entry = archive.Entries[index];
        return new(entry.Open(), entry.Length) { Checksum = entry.Crc32, Container = archive };
    }
}
