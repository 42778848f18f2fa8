using System.Diagnostics;
using System.Text;
using Cem.Cli.Input;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;
using Cem.Pipeline.Numerics;
using Run = Cem.Pipeline.Formats.ProblemFiles.Run;

namespace Cem.Cli.Output;

/// <summary>The files of one run.</summary>
internal sealed record RunFiles(RunStaging Staging, string Title, Run Run, Solution Solution)
{
    /// <summary>The pictures of the frames that were staged during the solve.</summary>
    public Film? Film { get; init; }

    /// <summary>Stages every file that the run asks for. The summary comes last, as it times the others.</summary>
    public void Stage(Executor executor, Stopwatch clock)
    {
        var names = ResultNames.OfRun(Run).FindAll(name => name != ResultNames.Summary);

        // Ranks that write a file together must take the files in the same order.
        (Staging.IsOnSlabs ? Executor.Sequential : executor).For(names.Count, index => Stage(names[index]));
        var cost = new Cost(
            clock.Elapsed.TotalSeconds,
            Staging.Ranks.Greatest(PeakWorkingSet()) is > 0 and var peak ? (long)peak : null
        );
        Staging.Once(ResultNames.Summary, file => SummaryFile.Write(file, Solution, Run.Warnings.Raw(), cost));
    }

    private void Stage(string name)
    {
        switch (name)
        {
            case ResultNames.Report:
                var overview = Overview.Of(Solution, Staging.Ranks);
                var links = ResultNames.DataFiles(Run);
                StageText(name, () =>
                    RunReport.Html(Title, Solution, Run.Notes.Raw(), Run.Warnings.Raw(), links, Film, overview)
                );
                break;
            case ResultNames.Vtk:
                Staging.OnGrid(name, file => ResultFiles.WriteVtk(file, Solution));
                break;
            case ResultNames.Nodal:
                Staging.OnGrid(name, file => ResultFiles.WriteNpy(file, Solution));
                break;
            case ResultNames.Contact:
                Staging.OnGrid(name, file => ContactFile.Write(file, Solution));
                break;
            case ResultNames.History:
                Staging.Once(name, file => ResultFiles.WriteHistory(file, Solution.Time!));
                break;
            case FrameNames.Series:
                Staging.Once(name, file => FrameFiles.WriteSeries(file, Run.Problem.Time!));
                break;
            case ResultNames.Problem:
                var home = Staging.Folder.Final(Staging.Prefix);
                StageText(name, () => ResolvedProblem.Text(Run, Solution.Method, file => Disk.PathFrom(home, file)));
                break;
            default:
                throw new UnreachableException($"{name} has no writer.");
        }
    }

    private void StageText(string name, Func<string> text) =>
        Staging.Once(name, file => file.Write(Encoding.UTF8.GetBytes(text())));

    private static long PeakWorkingSet()
    {
        using var process = Process.GetCurrentProcess();
        return process.PeakWorkingSet64;
    }
}
