using Cem.Cli.Input;
using Cem.Pipeline.Formats;
using Cem.Pipeline.Formats.ProblemFiles;
using LanguageExt;

namespace Cem.Cli.Commands;

/// <summary>Reads a problem file from the disk, with the data files that it names.</summary>
internal static class ProblemLoader
{
    private const int MaximumBytes = 1 << 20;

    /// <summary>The runs of the file at <paramref name="path"/>, after each KEY=VALUE of --set and --vary.</summary>
    public static Fin<Study> Load(
        string path,
        IReadOnlyList<string> sets,
        IReadOnlyList<string> varies,
        LayerShare? share = null
    ) =>
        Disk.Read(path, MaximumBytes)
            .Bind(bytes => StudyReader.Read(TextDecoding.Decode(bytes), path, sets, varies, new Disk(path), share));
}
