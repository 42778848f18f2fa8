using System.Security.Cryptography;
using System.Text;
using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>A field, and the files that it came from.</summary>
/// <param name="Content">The field.</param>
/// <param name="FullPath">The file, folder or pattern, as the store located it.</param>
/// <param name="Hashes">The SHA-256 of each file that was opened, the named one first.</param>
internal sealed record DataFile(FieldFileContent Content, string FullPath, string[] Hashes)
{
    /// <summary>That of the only file, or else that of all their hashes, one a line.</summary>
    public string Hash =>
        Hashes is [var only]
            ? only
            : Convert.ToHexStringLower(
                SHA256.HashData(Encoding.ASCII.GetBytes(string.Concat(Hashes.Select(hash => hash + "\n"))))
            );
}

/// <summary>The value of a <c>file</c> key, whose text depends on where the resolved problem will lie.</summary>
internal sealed record FileNode(DataFile File) : Node
{
    public override string ToToml() => new TextNode(File.FullPath).ToToml();
}

/// <summary>A cache of the data files of one problem file, and of the fields that have been made from them.</summary>
internal sealed class DataFiles(IFileStore store, LayerShare? share = null)
{
    private readonly Dictionary<string, Fin<InputFile>> opened = [];
    private readonly Dictionary<string, string> hashes = [];
    private readonly Dictionary<string, Fin<DataFile>> fields = [];

    /// <summary>Among how many ranks the volume is shared.</summary>
    public int Ranks => share?.Ranks ?? 1;

    /// <summary>The path of a file, folder or pattern, or the reason why it cannot be opened.</summary>
    public Fin<string> Find(string name, bool isFromCommandLine) =>
        Locate(name, isFromCommandLine).Bind(path => Describer(name, path, []).Map(_ => path));

    /// <summary>The field at a path that was found. Tables with the same text get the same instance.</summary>
    public Fin<DataFile> Read(string name, string path, string tableText, FieldFileOptions options)
    {
        var key = $"{path}\n{options.Use}\n{tableText}";
        return fields.TryGetValue(key, out var known)
            ? known
            : fields[key] = Read(name, path, options with { Share = share });
    }

    private Fin<string> Locate(string name, bool isFromCommandLine) =>
        name.Contains('\0')
            ? Fault.At(Spelling.Excerpt(name), "this is not a file name.")
            : Fin<string>.Succ(store.Locate(name, isFromCommandLine));

    private Fin<DataFile> Read(string name, string path, FieldFileOptions options)
    {
        List<InputFile> used = [];
        return from describe in Describer(name, path, used)
            from content in FieldFile.Read(name, options, describe)
            from all in StreamReading
                .Guard<string[]>(() => used.DistinctBy(file => file.Identity).Select(Hash).ToArray())
                .Within(name)
            select new DataFile(content, path, all);
    }

    private Fin<Func<FieldFileOptions, Fin<StoredArray>>> Describer(string name, string path, List<InputFile> used)
    {
        static Func<FieldFileOptions, Fin<StoredArray>> Reader(Func<FieldFileOptions, Fin<StoredArray>> describe) =>
            describe;
        if (!Open(name, path, used).Failed(out var file, out var notAFile))
            return Reader(options => FileFormats.Describe(file, options));
        var pattern = SliceNames.IsPattern(Path.GetFileName(path)) ? Path.GetFileName(path) : null;
        if (
            store.List(pattern is null ? path : Path.GetDirectoryName(path) ?? "").Failed(out var listed, out var error)
        )
            return pattern is null ? notAFile : error;
        var names = SliceNames.Choose(listed, pattern);
        if (names.Paths.Length == 0)
            return Fault.At(path, pattern is null ? "the folder holds no file." : "no file matches this pattern.");
        List<InputFile> slices = [];
        foreach (var slicePath in names.Paths)
        {
            if (Open(Path.GetFileName(slicePath), slicePath, used).Failed(out var slice, out error))
                return error;
            slices.Add(slice);
        }
        return Reader(options => SliceStack.Describe(slices, options).Map(array => array.Warn(names.Warnings)));
    }

    private Fin<InputFile> Open(string name, string path, List<InputFile> used)
    {
        if (!opened.TryGetValue(path, out var known))
            known = opened[path] = store.Open(path).Bind(stream => Reopenable(stream, path));
        if (known.Failed(out var file, out var error))
            return error;
        used.Add(file);
        return file with
        {
            Name = name,
            Beside = other =>
                Locate(Path.Combine(Path.GetDirectoryName(path) ?? "", other), isFromCommandLine: false)
                    .Bind(found => Open(other, found, used)),
        };
    }

    // The content of a pipe can be had only once.
    private Fin<InputFile> Reopenable(Stream stream, string path)
    {
        using var first = stream;
        return stream is MemoryStream
            ? Streams.ReadAll(stream, path, int.MaxValue).Map(bytes => InputFile.Of(bytes, path))
            : new InputFile(path, stream.Length, () =>
                store.Open(path).IfFail(error => throw new IOException(error.Message))
            );
    }

    private string Hash(InputFile file)
    {
        if (hashes.TryGetValue(file.Identity, out var known))
            return known;
        using var stream = new BufferedStream(file.Open(), (int)Math.Clamp(file.Length, 1, 1 << 16));
        return hashes[file.Identity] = Convert.ToHexStringLower(SHA256.HashData(stream));
    }
}
