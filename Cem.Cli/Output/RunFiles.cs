using System.Diagnostics;
using Cem.Cli.Input;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;

namespace Cem.Cli.Output;

/// <summary>The files of one run, which go into <paramref name="Folder"/> under <paramref name="Prefix"/>.</summary>
internal sealed record RunFiles(ResultFolder Folder, string Prefix, string Title, Run Run, Solution Solution)
{
    /// <summary>The pictures of the frames that were staged during the solve.</summary>
    public Film? Film { get; init; }

    /// <summary>Stages every file that the run asks for. The summary comes last, as it times the others.</summary>
    public void Stage(Executor executor, Stopwatch clock)
    {
        var names = ResultNames.OfRun(Run).FindAll(name => name != ResultNames.Summary);
        executor.For(names.Count, index => Stage(names[index]));
        var cost = new Cost(clock.Elapsed.TotalSeconds, PeakWorkingSet());
        Folder.Stage(Prefix + ResultNames.Summary, file => SummaryFile.Write(file, Solution, Run.Warnings.Raw(), cost));
    }

    private void Stage(string name)
    {
        var path = Prefix + name;
        switch (name)
        {
            case ResultNames.Report:
                var links = ResultNames.DataFiles(Run);
                Folder.StageText(
                    path,
                    RunReport.Html(Title, Solution, Run.Notes.Raw(), Run.Warnings.Raw(), links, Film)
                );
                break;
            case ResultNames.Vtk:
                Folder.Stage(path, file => ResultFiles.WriteVtk(file, Solution));
                break;
            case ResultNames.Nodal:
                Folder.Stage(path, file => ResultFiles.WriteNpy(file, Solution));
                break;
            case ResultNames.Contact:
                Folder.Stage(path, file => ContactFile.Write(file, Solution));
                break;
            case ResultNames.History:
                Folder.Stage(path, file => ResultFiles.WriteHistory(file, Solution.Time!));
                break;
            case FrameNames.Series:
                Folder.Stage(path, file => FrameFiles.WriteSeries(file, Run.Problem.Time!));
                break;
            case ResultNames.Problem:
                var home = Folder.Final(Prefix);
                Folder.StageText(path, ResolvedProblem.Text(Run, Solution.Method, file => Disk.PathFrom(home, file)));
                break;
            default:
                throw new UnreachableException($"{name} has no writer.");
        }
    }

    private static long? PeakWorkingSet()
    {
        using var process = Process.GetCurrentProcess();
        return process.PeakWorkingSet64 is > 0 and var bytes ? bytes : null;
    }
}
