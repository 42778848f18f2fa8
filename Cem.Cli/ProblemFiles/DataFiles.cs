using System.Security.Cryptography;
using Cem.Pipeline.Formats;
using LanguageExt;

namespace Cem.Cli.ProblemFiles;

/// <summary>A file's bytes, and the fields that have been made from them.</summary>
/// <param name="name">The path as the user wrote it.</param>
/// <param name="fullPath">The absolute path.</param>
/// <param name="bytes">The content.</param>
internal sealed class DataFile(string name, string fullPath, byte[] bytes)
{
    private readonly Dictionary<string, Fin<FieldFileContent>> contents = [];

    public string Name => name;

    public string FullPath => fullPath;

    public string Hash => field ??= Convert.ToHexStringLower(SHA256.HashData(bytes));

    /// <summary>The field for these options. Runs whose file tables have the same text get the same instance.</summary>
    public Fin<FieldFileContent> Content(string tableText, FieldFileOptions options) =>
        contents.TryGetValue(tableText, out var known)
            ? known
            : contents[tableText] = FieldFile.Read(bytes, name, options);
}

/// <summary>The value of a <c>file</c> key, whose text depends on where the resolved problem will lie.</summary>
internal sealed record FileNode(DataFile File) : Node
{
    public override string ToToml() => new TextNode(File.FullPath).ToToml();
}

/// <summary>The data files of one problem file, each read from the disk once.</summary>
internal sealed class DataFiles(string problemPath)
{
    private readonly Dictionary<string, Fin<DataFile>> opened = [];

    /// <summary>A path is relative to the problem file; one from the command line may also start in the current folder.</summary>
    public Fin<DataFile> Open(string name, bool isFromCommandLine)
    {
        if (name.Contains('\0'))
            return Domain.Fault.At(Spelling.Excerpt(name), "this is not a file name.");
        var folder = Disk.FollowLinks(Path.GetDirectoryName(Path.GetFullPath(problemPath))!);
        var path = Disk.Locate(name, isFromCommandLine ? [folder, Environment.CurrentDirectory] : [folder]);
        return opened.TryGetValue(path, out var known)
            ? known
            : opened[path] = Disk.Read(path, path, Limits.Bytes).Map(bytes => new DataFile(name, path, bytes));
    }
}
