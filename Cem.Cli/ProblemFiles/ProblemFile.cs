using Cem.Domain;
using LanguageExt;

namespace Cem.Cli.ProblemFiles;

/// <summary>Reads a problem file, with the data files that it names.</summary>
internal static class ProblemFile
{
    /// <summary>The runs of the file at <paramref name="path"/>, after each KEY=VALUE of --set and --vary.</summary>
    public static Fin<Study> Load(string path, IReadOnlyList<string> sets, IReadOnlyList<string> varies) =>
        Fault.At(path, $"cannot be read yet ({sets.Count + varies.Count} settings).");
}
