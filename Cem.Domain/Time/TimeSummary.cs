using System.Collections.Immutable;

namespace Cem.Domain;

/// <summary>The figures of one step.</summary>
/// <param name="Time">t.</param>
/// <param name="Energy">(u·Au + v·Mv)/2.</param>
/// <param name="ContactForce">The sum of λ × area.</param>
/// <param name="Active">The size of the active set.</param>
/// <param name="Probes">u at each probe.</param>
public sealed record HistoryRow(
    double Time,
    double Energy,
    double ContactForce,
    int Active,
    ImmutableArray<double> Probes
);

/// <summary>A saved state.</summary>
/// <param name="Step">Its step, counted from 1.</param>
/// <param name="Time">t.</param>
/// <param name="U">The nodal values, x fastest.</param>
public sealed record Snapshot(int Step, double Time, ImmutableArray<double> U);

/// <summary>The greatest λ in each stretch of a side and each stretch of time, the earliest first.</summary>
/// <param name="Side">The side.</param>
/// <param name="Axis">The axis along the side that the stretches divide.</param>
/// <param name="Width">The number of stretches along it.</param>
/// <param name="Values">λ; NaN where there is no contact node.</param>
internal sealed record PressureMap(Side Side, int Axis, int Width, double[] Values);

/// <summary>What a solution keeps of the steps that led to it.</summary>
public sealed record TimeSummary
{
    internal TimeSummary() { }

    /// <summary>One row for each step, from step 1.</summary>
    public ImmutableArray<HistoryRow> History { get; internal init; } = [];

    /// <summary>The saved states.</summary>
    public ImmutableArray<Snapshot> Frames { get; internal init; } = [];

    /// <summary>The median time of a step, without the estimates.</summary>
    public double SecondsPerStep { get; internal init; }

    /// <summary>The estimated relative error from the step's length, at its greatest over the frames.</summary>
    public double? ErrorEstimate { get; internal init; }

    internal PressureMap[] Pressure { get; init; } = [];
}
