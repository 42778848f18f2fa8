using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;

namespace Cem.Cli.Output;

/// <summary>Stages the frames of a run as they are reached, so that none has to stay in memory.</summary>
internal sealed class FrameWriter(ResultFolder folder, string prefix, Run run) : IDisposable
{
    private readonly Lock gate = new();
    private int count;
    private bool isClosed;

    /// <summary>What the report shows of the frames so far.</summary>
    public Film Film { get; private set; } = Film.For(run.Problem);

    public void Save(Snapshot frame)
    {
        var grid = run.Problem.Grid;
        var evolution = run.Problem.Time!;
        lock (gate)
        {
            // An interrupted solve may go on for a moment, when the folder is no longer ours.
            if (isClosed)
                throw new OperationCanceledException();
            count++;
            if (run.Output.U)
                folder.Stage(prefix + FrameNames.Nodal(evolution, count), file =>
                    NumpyFile.Write(file, grid, frame.U.AsSpan())
                );
            if (run.Output.Vtk)
                folder.Stage(prefix + FrameNames.Image(evolution, count), file =>
                    FrameFiles.WriteImage(file, grid, frame)
                );
            if (run.Output.Report)
                Film = Film.With(frame);
        }
    }

    public void Dispose()
    {
        lock (gate)
            isClosed = true;
    }
}
