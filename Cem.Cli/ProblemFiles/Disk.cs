using Cem.Domain;
using Cem.Pipeline.Formats;
using LanguageExt;

namespace Cem.Cli.ProblemFiles;

/// <summary>Finds and reads input files.</summary>
internal static class Disk
{
    /// <summary>The bytes of a file or pipe, or a fault that starts with <paramref name="name"/>.</summary>
    public static Fin<byte[]> Read(string path, string name, long limit)
    {
        try
        {
            if (Directory.Exists(path))
                return Fault.At(name, "this is a folder, not a file.");
            if (!File.Exists(path))
                return Fault.At(name, $"there is no such file{Neighbour(path)}");
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            var stated = stream.CanSeek ? stream.Length : 0;
            using var content = new MemoryStream(stated <= limit ? (int)stated : 0);
            var buffer = new byte[1 << 16];
            for (int read; Math.Max(stated, content.Length) <= limit && (read = stream.Read(buffer)) > 0; )
                content.Write(buffer, 0, read);
            return Math.Max(stated, content.Length) > limit
                    ? Fault.At(name, $"the file is larger than the limit of {limit >> 20} MiB.")
                : content.Length == content.Capacity ? content.GetBuffer()
                : content.ToArray();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return Fault.At(name, $"cannot be read: {exception.Message}");
        }
    }

    /// <summary>The first place where the file exists, or else where it should be. Either slash parts folders.</summary>
    public static string Locate(string name, string[] folders)
    {
        var portable = name.Trim().Replace('\\', '/');
        if (portable.StartsWith("~/", StringComparison.Ordinal))
            portable = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) + portable[1..];
        string[] places =
        [
            .. folders.SelectMany(folder =>
                new[] { Path.GetFullPath(portable, folder), Path.GetFullPath(name, folder) }
            ),
        ];
        return Array.Find(places, File.Exists) ?? places[0];
    }

    /// <summary>The folder without symbolic links, so that ".." means the same from wherever it is reached.</summary>
    public static string FollowLinks(string folder)
    {
        if (Path.GetDirectoryName(folder) is not { } parent)
            return folder;
        var info = new DirectoryInfo(Path.Join(FollowLinks(parent), Path.GetFileName(folder)));
        return info.Exists && info.LinkTarget is { } target
            ? FollowLinks(Path.TrimEndingDirectorySeparator(Path.GetFullPath(target, info.Parent!.FullName)))
            : info.FullName;
    }

    private static string Neighbour(string path)
    {
        var folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        var names = Directory.Exists(folder)
            ? Directory.EnumerateFiles(folder).Take(10_000).Select(file => Path.GetFileName(file))
            : [];
        return Spelling.Nearest(Path.GetFileName(path), names.Order(StringComparer.Ordinal)) is { } nearest
            ? $"; did you mean \"{nearest}\"?"
            : ".";
    }
}
