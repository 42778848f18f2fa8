using LanguageExt;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>The data files of a problem file. The caller supplies them, so that parsing touches no disk.</summary>
internal interface IFileStore
{
    /// <summary>The one path of whatever the problem file calls <paramref name="name"/>, whether or not it exists.</summary>
    string Locate(string name, bool isFromCommandLine);

    /// <summary>A seekable stream, which the caller disposes, or a fault that starts with the path.</summary>
    Fin<Stream> Open(string path);

    /// <summary>The paths of the files in a folder, in any order; a fault if it is no folder.</summary>
    Fin<string[]> List(string folder);
}
