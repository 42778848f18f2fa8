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
    public const string History = "history.csv";

    /// <summary>The files that are written once a run has ended, the slowest first.</summary>
    public static List<string> OfRun(Run run) =>
        Wanted([Vtk, Report, Nodal, Contact, .. InTime(run), Problem, Summary], run.Output);

    /// <summary>The files that a run's report links to.</summary>
    public static List<string> DataFiles(Run run) => Wanted([Summary, Nodal, Contact, Vtk, .. InTime(run)], run.Output);

    /// <summary>The folder of a study's run, with its closing slash; runs are counted from 1.</summary>
    public static string RunFolder(int number) => $"run-{number}/";

    /// <summary>Every file of a single run or a study.</summary>
    public static List<string> All(Study study)
    {
        if (study.IsSingleRun)
            return WithFrames(study.Runs[0]);
        List<string> names = HasReport(study) ? [Report, Study] : [Study];
        for (var number = 1; number <= study.Runs.Length; number++)
            foreach (var name in WithFrames(study.Runs[number - 1]))
                names.Add(RunFolder(number) + name);
        return names;
    }

    /// <summary>A study has a report of its own if any of its runs has one.</summary>
    public static bool HasReport(Study study) => study.Runs.Any(run => run.Output.Report);

    /// <summary>Whether some run could have written this; an edited manifest can then name no other file.</summary>
    public static bool IsResult(string name) =>
        name.Split('/') switch
        {
            [var file] => file
                is Study
                    or SpareProblem
                    or Problem
                    or Nodal
                    or Contact
                    or Vtk
                    or Report
                    or Summary
                    or History,
            ["frames", var file] => FrameNames.IsFrame(file),
            [['r', 'u', 'n', '-', .. var number], .. var inside] when inside is [_] or ["frames", _] => uint.TryParse(
                number,
                out _
            ) && IsResult(string.Join('/', inside)),
            _ => false,
        };

    /// <summary>The folders that lead to a file, the outermost first.</summary>
    public static IEnumerable<string> FoldersOf(string name) =>
        Enumerable.Range(0, name.Length).Where(end => name[end] == '/').Select(end => name[..end]);

    /// <summary>The files whose presence says that the others beside them are complete.</summary>
    public static bool IsSeal(string name) => Path.GetFileName(name) is Summary or Study;

    private static string[] InTime(Run run) =>
        run.Problem.Time switch
        {
            null => [],
            { Frames: 0 } => [History],
            _ => [History, FrameNames.Series],
        };

    private static List<string> WithFrames(Run run) =>
        run.Problem.Time is { } time ? [.. OfRun(run), .. FrameNames.All(time, run.Output)] : OfRun(run);

    private static List<string> Wanted(List<string> names, OutputTable output) =>
        names.FindAll(name =>
            name switch
            {
                Nodal => output.U,
                Vtk or FrameNames.Series => output.Vtk,
                Report => output.Report,
                _ => true,
            }
        );
}
