using Cem.Domain;
using Cem.Pipeline.Formats;
using Cem.Pipeline.Formats.ProblemFiles;
using LanguageExt;

namespace Cem.Cli.Input;

/// <summary>Finds and opens the files that the problem file at <paramref name="problemPath"/> names.</summary>
internal sealed class Disk(string problemPath) : IFileStore
{
    /// <summary>A path is relative to the problem file; one from the command line may also start in the current folder.</summary>
    public string Locate(string name, bool isFromCommandLine)
    {
        var folder = FollowLinks(Path.GetDirectoryName(Path.GetFullPath(problemPath))!);
        return Search(name, isFromCommandLine ? [folder, Environment.CurrentDirectory] : [folder]);
    }

    public Fin<Stream> Open(string path) => OpenFile(path).Bind(stream => Streams.Seekable(stream, path));

    public Fin<string[]> List(string folder) =>
        Directory.Exists(folder)
            ? Streams.Guarded<string[]>(folder, () => Directory.GetFiles(folder))
            : Fault.At(folder, "there is no such folder.");

    /// <summary>The bytes of a file or pipe.</summary>
    public static Fin<byte[]> Read(string path, long limit) =>
        OpenFile(path).Bind(stream => Streams.ReadAll(stream, path, limit));

    /// <summary>What a problem file in <paramref name="folder"/> calls the file at a located path.</summary>
    public static string PathFrom(string folder, string file)
    {
        var start = FollowLinks(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
        var separator = Path.DirectorySeparatorChar;
        // A relative path survives moving a project with its results; files that share only the root do not move together.
        var related = start.Split(separator).Take(2).SequenceEqual(file.Split(separator).Take(2));
        return (related ? Path.GetRelativePath(start, file) : file).Replace(separator, '/');
    }

    private static Fin<Stream> OpenFile(string path) => Streams.Guarded<Stream>(path, () =>
        {
            if (Directory.Exists(path))
                return Fault.At(path, "this is a folder, not a file.");
            if (!File.Exists(path))
                return Fault.At(path, $"there is no such file{Neighbour(path)}");
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        });

    /// <summary>The first place where the file exists, or else where it should be. Either slash parts folders.</summary>
    private static string Search(string name, string[] folders)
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
        return Array.Find(places, File.Exists) ?? Array.Find(places, HoldsSlices) ?? places[0];
    }

    private static bool HoldsSlices(string place) =>
        Directory.Exists(SliceNames.IsPattern(Path.GetFileName(place)) ? Path.GetDirectoryName(place) : place);

    /// <summary>The folder without symbolic links, so that ".." means the same from wherever it is reached.</summary>
    private static string FollowLinks(string folder)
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
