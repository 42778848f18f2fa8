using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;

namespace Cem.Cli.Output;

/// <summary>Stages the frames of a run as they are reached, so that none has to stay in memory.</summary>
internal sealed class FrameWriter(RunStaging staging, Run run) : IDisposable
{
    private readonly Lock gate = new();
    private readonly Overview? overview =
        staging.IsOnSlabs && run.Problem.Time is not null ? new(staging.Grid, staging.Ranks) : null;
    private Film? film;
    private int count;
    private bool isClosed;

    /// <summary>What the report shows of the frames so far.</summary>
    public Film Film => film ?? Film.For(run.Problem with { Grid = overview?.Grid ?? run.Problem.Grid });

    public void Save(Snapshot frame)
    {
        var grid = staging.Grid;
        var evolution = run.Problem.Time!;
        lock (gate)
        {
            // An interrupted solve may go on for a moment, when the folder is no longer ours.
            if (isClosed)
                throw new OperationCanceledException();
            count++;
            if (run.Output.U)
                staging.OnGrid(FrameNames.Nodal(evolution, count), file =>
                    NumpyFile.Write(file, grid, frame.U.AsSpan())
                );
            if (run.Output.Vtk)
                staging.OnGrid(FrameNames.Image(evolution, count), file => FrameFiles.WriteImage(file, grid, frame));
            if (run.Output.Report)
                film = Film.With(
                    overview is null ? frame : new Snapshot(frame.Step, frame.Time, overview.AtNodes(frame.U))
                );
        }
    }

    public void Dispose()
    {
        lock (gate)
            isClosed = true;
    }
}
