using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using Cem.Pipeline.Formats.Results;

namespace Cem.Cli.Output;

/// <summary>A file as the tool wrote it. Once its content differs, the file is the user's.</summary>
internal sealed record WrittenFile(string Name, string Fingerprint);

/// <summary>The list of the files that the tool wrote into a folder: one fingerprint and name a line.</summary>
internal static class Manifest
{
    public const string Name = ".cem-manifest";

    /// <summary>The listed files that are still there and unchanged.</summary>
    public static List<WrittenFile> Intact(string folder)
    {
        var (path, files) = (Path.Combine(folder, Name), new List<WrittenFile>());
        if (File.Exists(path))
            foreach (var line in File.ReadAllLines(path))
                if (
                    line.Split(' ') is [var fingerprint, var name]
                    && ResultNames.IsResult(name)
                    && new FileInfo(Path.Combine(folder, name)) is { Exists: true, LinkTarget: null } file
                    && (!name.Contains('/') || file.Directory!.LinkTarget is null)
                    && Fingerprint(file.FullName) == fingerprint
                )
                    files.Add(new(name, fingerprint));
        return files;
    }

    public static string Text(IEnumerable<WrittenFile> files) =>
        "# The files that cem wrote here. It replaces or removes no others.\n"
        + string.Concat(files.Select(file => $"{file.Fingerprint} {file.Name}\n"));

    /// <summary>The length and CRC-32C, which notice an edit and run at the speed of memory.</summary>
    public static string Fingerprint(string path)
    {
        using var file = File.OpenHandle(path);
        var (buffer, check, length) = (new byte[1 << 16], 0u, 0L);
        for (int count; (count = RandomAccess.Read(file, buffer, length)) > 0; length += count)
            check = Accumulate(check, buffer, count);
        return $"{length}-{check}";
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint Accumulate(uint check, byte[] bytes, int count)
    {
        var at = 0;
        for (; at + 8 <= count; at += 8)
            check = BitOperations.Crc32C(check, BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(at)));
        for (; at < count; at++)
            check = BitOperations.Crc32C(check, bytes[at]);
        return check;
    }
}
