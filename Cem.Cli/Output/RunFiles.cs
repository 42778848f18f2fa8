using System.Diagnostics;
using Cem.Cli.Input;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;

namespace Cem.Cli.Output;

/// <summary>The files of one run.</summary>
internal sealed record RunFiles(string Title, Run Run, Solution Solution, string Version)
{
    /// <summary>Stages every file under a prefix; the summary comes last, as it times the others.</summary>
    public void Stage(ResultFolder folder, string prefix, Executor executor, Stopwatch clock, CancellationToken token)
    {
        var kappa = CellKappa.Of(Solution.Problem);
        var warnings = Run.Warnings.Raw().Concat(Solution.Warnings.Raw()).ToArray();
        Action[] writers =
        [
            () =>
                folder.StageText(
                    prefix + ResultNames.Report,
                    RunReport.Html(Title, Solution, kappa, Run.Notes.Raw(), warnings, Version)
                ),
            () => folder.Stage(prefix + ResultNames.Vtk, file => VtkFile.Write(file, Solution, kappa)),
            () =>
                folder.Stage(prefix + ResultNames.Nodal, file =>
                    NumpyFile.Write(file, Solution.Problem.Grid, Solution.U.AsSpan())
                ),
            () => folder.Stage(prefix + ResultNames.Contact, file => ContactFile.Write(file, Solution)),
            () =>
                folder.StageText(
                    prefix + ResultNames.Problem,
                    ResolvedProblem.Text(Run, Solution.Method, file => Disk.PathFrom(folder.Final(prefix), file))
                ),
        ];
        executor.For(writers.Length, index =>
        {
            token.ThrowIfCancellationRequested();
            writers[index]();
        });
        var cost = new Cost(clock.Elapsed.TotalSeconds, PeakWorkingSet());
        folder.Stage(prefix + ResultNames.Summary, file => SummaryFile.Write(file, Solution, warnings, cost, Version));
    }

    private static long? PeakWorkingSet()
    {
        using var process = Process.GetCurrentProcess();
        return process.PeakWorkingSet64 is > 0 and var bytes ? bytes : null;
    }
}
