using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>The data files that a user of the library supplies, by the names that the problem file gives them.</summary>
internal sealed class SuppliedFiles(Func<string, Stream>? openFile, Func<string, IEnumerable<string>>? listFolder)
    : IFileStore
{
    public string Locate(string name, bool isFromCommandLine) => name;

    public Fin<Stream> Open(string path) =>
        openFile is null
            ? Fault.At(path, "the problem names a file, so ProblemFile.Parse needs openFile.")
            : Streams.Guarded(path, () => Streams.Seekable(openFile(path), path));

    public Fin<string[]> List(string folder) =>
        listFolder is null
            ? Fault.At(folder, "to read a folder, ProblemFile.Parse needs listFolder.")
            : Streams.Guarded<string[]>(folder, () => listFolder(folder).ToArray());
}
