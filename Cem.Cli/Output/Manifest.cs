using Cem.Pipeline.Formats.Results;

namespace Cem.Cli.Output;

/// <summary>A file as the tool wrote it. Once its content differs, the file is the user's.</summary>
internal sealed record WrittenFile(string Name, string Fingerprint);

/// <summary>The list of the files that the tool wrote into a folder: one fingerprint and name a line.</summary>
internal sealed class Manifest(string folder)
{
    public const string Name = ".cem-manifest";

    /// <summary>A larger file is read a second time only if its length or its time of writing has changed.</summary>
    private const long LargeBytes = 1 << 26;

    private readonly Dictionary<string, string> fingerprintCache = [];

    /// <summary>The listed files that are still there and unchanged.</summary>
    public List<WrittenFile> Intact()
    {
        var path = Path.Combine(folder, Name);
        List<WrittenFile> files = [];
        foreach (var line in File.Exists(path) ? File.ReadAllLines(path) : [])
            if (
                line.Split(' ') is [var fingerprint, var name]
                && Find(name) is { } file
                && Fingerprint(file) == fingerprint
            )
                files.Add(new(name, fingerprint));
        return files;
    }

    public static string Text(IEnumerable<WrittenFile> files) =>
        "# The files that cem wrote here. It replaces or removes no others.\n"
        + string.Concat(files.Select(file => $"{file.Fingerprint} {file.Name}\n"));

    /// <summary>The result file of this name, unless it is missing or a link leads to it.</summary>
    private FileInfo? Find(string name)
    {
        if (!ResultNames.IsResult(name))
            return null;
        var file = new FileInfo(Path.Combine(folder, name));
        if (!file.Exists || file.LinkTarget is not null)
            return null;
        return ResultNames
            .FoldersOf(name)
            .Any(parent => new DirectoryInfo(Path.Combine(folder, parent)).LinkTarget is not null)
            ? null
            : file;
    }

    private string Fingerprint(FileInfo file)
    {
        var state = $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}";
        if (file.Length > LargeBytes && fingerprintCache.TryGetValue(state, out var known))
            return known;
        return fingerprintCache[state] = FingerprintStream.OfFile(file.FullName);
    }
}
