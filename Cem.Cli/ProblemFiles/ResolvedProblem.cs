using Cem.Domain;

namespace Cem.Cli.ProblemFiles;

/// <summary>Writes the problem file that repeats a run.</summary>
internal static class ResolvedProblem
{
    /// <summary>The text of a file in <paramref name="folder"/>, with every default and choice filled in.</summary>
    public static string Text(Run run, Method resolved, string folder) => $"# {run.Problem.Grid} {resolved.C} {folder}";
}
