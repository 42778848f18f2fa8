using Cem.Domain;
using Cem.Pipeline.Solvers;

namespace Cem.Pipeline.Composition;

/// <summary>Collects what a solution keeps of each step. It belongs to one solve, and is the only thing in it that changes.</summary>
internal sealed class TimeRecorder(Body body, int[] keptSteps)
{
    private readonly List<HistoryRow> history = [];
    private readonly List<double> seconds = [];
    private readonly PressureRecorder[] pressure = PressureRecorder.OfEachSide(body);
    private readonly HashSet<int> wanted = [.. keptSteps];
    private readonly Dictionary<int, Phase> kept = [];

    /// <summary>The states that the estimate of the space's error asked for.</summary>
    public IReadOnlyDictionary<int, Phase> Kept => kept;

    /// <summary>The first step whose active set was not found; null if there is none.</summary>
    public UnsettledStep? Unsettled { get; private set; }

    /// <summary>The greatest relative error that a step's solver reported.</summary>
    public double SolverError { get; private set; }

    public long Cycles { get; private set; }

    public TimeSummary Summary =>
        new()
        {
            History = [.. history],
            SecondsPerStep = seconds.Order().ElementAt(seconds.Count / 2),
            Pressure = Array.ConvertAll(pressure, side => side.Map),
        };

    public void Add(TimeState state, double secondsOfStep)
    {
        var increment = state.Phase.Step!.Increment;
        history.Add(state.Figures);
        seconds.Add(secondsOfStep);
        foreach (var side in pressure)
            side.Add(state.Phase);
        if (wanted.Contains(state.Step))
            kept[state.Step] = state.Phase;
        Unsettled ??= increment.IsSettled ? null : new UnsettledStep(state.Step, increment.Outcome);
        SolverError = Math.Max(SolverError, increment.Error);
        Cycles += increment.Cycles;
    }
}

internal sealed record UnsettledStep(int Step, Termination Outcome);
