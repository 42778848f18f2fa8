using System.IO.Compression;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>NumPy's .npz: a zip archive of .npy files.</summary>
internal static class Npz
{
    private const string Extension = ".npy";

    // More than the header of any plain array.
    private const int HeaderBytes = 4096;

    public static Fin<StoredArray> Read(byte[] bytes, string? name)
    {
        try
        {
            using var archive = new ZipArchive(new MemoryStream(bytes), ZipArchiveMode.Read);
            List<Member> members =
            [
                .. archive
                    .Entries.Where(entry => entry.FullName.EndsWith(Extension, StringComparison.OrdinalIgnoreCase))
                    .Select(entry => Describe(entry, bytes.Length)),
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

    private static Member Describe(ZipArchiveEntry entry, int archiveBytes)
    {
        var name = entry.FullName[..^Extension.Length];
        if (entry.Length < 0 || entry.Length > (long)Compression.GreatestRatio * archiveBytes)
            throw new InvalidDataException();
        // A damaged member still counts as an array, so that the choice does not fall silently on another.
        return Compression
            .Take(entry.Open(), Math.Min(entry.Length, HeaderBytes))
            .Bind(Npy.ReadHeader)
            .Failed(out var header, out var error)
            ? new(name, [entry.Length], () => error)
            : new(name, header.Element is null ? [] : header.Shape, () => Load(entry, header));
    }

    private static Fin<StoredArray> Load(ZipArchiveEntry entry, Npy.Header header) =>
        Npy.Count(header, entry.Length)
            .Bind(_ => Compression.Take(entry.Open(), entry.Length))
            .Bind(bytes =>
                Crc32.Of(bytes) == entry.Crc32
                    ? Npy.Read(bytes)
                    : Error.New("the zip archive is damaged: a checksum is wrong.")
            );
}
