using Cem.Pipeline.Formats.ProblemFiles;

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

    /// <summary>The files of one run, the slowest to write first.</summary>
    public static List<string> OfRun(OutputTable output) =>
        Wanted([Vtk, Report, Nodal, Contact, Problem, Summary], output);

    /// <summary>The files that a run's report links to.</summary>
    public static List<string> DataFiles(OutputTable output) => Wanted([Summary, Nodal, Contact, Vtk], output);

    /// <summary>The folder of a study's run, with its closing slash; runs are counted from 1.</summary>
    public static string RunFolder(int number) => $"run-{number}/";

    /// <summary>Every file of a single run or a study.</summary>
    public static List<string> All(Study study)
    {
        if (study.IsSingleRun)
            return OfRun(study.Runs[0].Output);
        List<string> names = HasReport(study) ? [Report, Study] : [Study];
        for (var number = 1; number <= study.Runs.Length; number++)
            foreach (var name in OfRun(study.Runs[number - 1].Output))
                names.Add(RunFolder(number) + name);
        return names;
    }

    /// <summary>A study has a report of its own if any of its runs has one.</summary>
    public static bool HasReport(Study study) => study.Runs.Any(run => run.Output.Report);

    /// <summary>Whether some run could have written this; an edited manifest can then name no other file.</summary>
    public static bool IsResult(string name) =>
        name.Split('/') switch
        {
            [var file] => file is Study or SpareProblem || OfRun(new()).Contains(file),
            [['r', 'u', 'n', '-', .. var number], var file] => uint.TryParse(number, out _) && IsResult(file),
            _ => false,
        };

    /// <summary>The files whose presence says that the others beside them are complete.</summary>
    public static bool IsSeal(string name) => Path.GetFileName(name) is Summary or Study;

    private static List<string> Wanted(List<string> names, OutputTable output) =>
        names.FindAll(name =>
            name switch
            {
                Nodal => output.U,
                Vtk => output.Vtk,
                Report => output.Report,
                _ => true,
            }
        );
}
