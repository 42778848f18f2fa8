using Cem.Domain;
using Cem.Pipeline.Composition;

namespace Cem.Cli.Commands;

/// <summary>
/// Shows how far a long solve has come. A terminal gets one line that is redrawn and then wiped; a log gets a
/// line every few seconds. A short solve shows nothing.
/// </summary>
internal sealed class ProgressLine(Terminal terminal, TimeProvider clock) : IDisposable
{
    private const double SilentSeconds = 1;
    private const double SecondsPerRedraw = 0.1;
    private const double SecondsPerLogLine = 3;
    private const double SecondsShownAsSuch = 120;

    private readonly Lock gate = new();
    private readonly long start = clock.GetTimestamp();
    private double due = SilentSeconds;
    private int width;

    // When the first time step ended. The steps after it cost about the same, unlike what came before.
    private double firstStep;

    public void Report(StageProgress progress)
    {
        var seconds = clock.GetElapsedTime(start).TotalSeconds;
        lock (gate)
        {
            if (progress is { Stage: TimeRun.Stage, Done: 1 })
                firstStep = seconds;
            if (seconds < due)
                return;
            due = seconds + (terminal.IsInteractive ? SecondsPerRedraw : SecondsPerLogLine);
            var stage = string.IsNullOrWhiteSpace(progress.Stage) ? "solving" : progress.Stage;
            var line = $"[{(int)seconds} s] {stage}: {progress.Done} of {progress.Total}{TimeLeft(progress, seconds)}";
            if (terminal.IsInteractive)
            {
                width = Math.Max(width, line.Length);
                terminal.Error.Write("\r" + line.PadRight(width));
            }
            else
                terminal.Error.WriteLine(line);
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            // An interrupted solve may go on reporting for a moment.
            due = double.PositiveInfinity;
            if (width > 0)
                terminal.Error.Write("\r" + new string(' ', width) + "\r");
        }
    }

    private string TimeLeft(StageProgress progress, double seconds)
    {
        if (progress is not { Stage: TimeRun.Stage, Done: > 1 })
            return "";
        var left = (seconds - firstStep) / (progress.Done - 1) * (progress.Total - progress.Done);
        return left < SecondsShownAsSuch
            ? $", about {Math.Ceiling(left)} s left"
            : $", about {Math.Round(left / 60)} min left";
    }
}
