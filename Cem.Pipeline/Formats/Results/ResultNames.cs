namespace Cem.Pipeline.Formats.Results;

/// <summary>The names of the result files, relative to the result folder and with forward slashes.</summary>
internal static class ResultNames
{
    public const string Problem = "problem.toml";

    /// <summary>Stands in for <see cref="Problem"/> where the user keeps a file of that name.</summary>
    public const string SpareProblem = "problem.resolved.toml";
    public const string Nodal = "u.npy";
    public const string Contact = "contact.csv";
    public const string Vtk = "solution.vtk";
    public const string Report = "report.html";
    public const string Summary = "summary.json";
    public const string Study = "study.csv";

    private static readonly string[] OfRun = [Problem, Nodal, Contact, Vtk, Report, Summary];

    /// <summary>The folder of a study's run, with its closing slash; runs are counted from 1.</summary>
    public static string RunFolder(int number) => $"run-{number}/";

    /// <summary>Every file of a single run, or of a study with this many runs.</summary>
    public static List<string> All(bool isStudy, int runs)
    {
        if (!isStudy)
            return [.. OfRun];
        List<string> names = [Report, Study];
        for (var number = 1; number <= runs; number++)
            foreach (var name in OfRun)
                names.Add(RunFolder(number) + name);
        return names;
    }

    /// <summary>Whether some run could have written this; an edited manifest can then name no other file.</summary>
    public static bool IsResult(string name) =>
        name.Split('/') switch
        {
            [var file] => file is Study or SpareProblem || Array.IndexOf(OfRun, file) >= 0,
            [['r', 'u', 'n', '-', .. var number], var file] => uint.TryParse(number, out _) && IsResult(file),
            _ => false,
        };

    /// <summary>The files whose presence says that the others beside them are complete.</summary>
    public static bool IsSeal(string name) => Path.GetFileName(name) is Summary or Study;
}
