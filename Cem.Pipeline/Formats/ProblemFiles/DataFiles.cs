using System.Security.Cryptography;
using LanguageExt;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>A file's bytes, and the fields that have been made from them.</summary>
/// <param name="name">The path as the user wrote it.</param>
/// <param name="fullPath">The path that the store located.</param>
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

/// <summary>The data files of one problem file, each read once.</summary>
internal sealed class DataFiles(IFileStore store)
{
    private readonly Dictionary<string, Fin<DataFile>> opened = [];

    public Fin<DataFile> Open(string name, bool isFromCommandLine)
    {
        if (name.Contains('\0'))
            return Domain.Fault.At(Spelling.Excerpt(name), "this is not a file name.");
        var path = store.Locate(name, isFromCommandLine);
        return opened.TryGetValue(path, out var known)
            ? known
            : opened[path] = store
                .Open(path)
                .Bind(stream => Streams.ReadAll(stream, path, Limits.Bytes))
                .Map(bytes => new DataFile(name, path, bytes));
    }
}
