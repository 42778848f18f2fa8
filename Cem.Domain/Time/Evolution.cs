using System.Collections.Immutable;

namespace Cem.Domain;

/// <summary>
/// What makes a problem one in time: ρ u_tt + c u_t − div(κ∇u) = f from t = 0, in equal steps. With neither
/// <see cref="Capacity"/> nor <see cref="Density"/> it is a sequence of stationary problems.
/// </summary>
/// <param name="End">The time of the last step.</param>
/// <param name="Steps">The number of steps.</param>
public sealed record Evolution(double End, int Steps)
{
    internal const int DefaultFrames = 20;

    /// <summary>c, read at each fine cell's centre.</summary>
    public Field Capacity { get; init; } = 0;

    /// <summary>ρ, read at each fine cell's centre: positive in all of the solid, or nowhere.</summary>
    public Field Density { get; init; } = 0;

    /// <summary>u at t = 0.</summary>
    public Field Initial { get; init; } = 0;

    /// <summary>u_t at t = 0, which needs a density.</summary>
    public Field Velocity { get; init; } = 0;

    /// <summary>How many states to save, evenly spaced, the last one included; at most one for each step.</summary>
    public int Frames { get; init; } = DefaultFrames;

    /// <summary>The points at which u is recorded at every step, each with a coordinate for each axis.</summary>
    public ImmutableArray<ImmutableArray<double>> Probes { get; init; } = [];

    /// <summary>τ.</summary>
    internal double StepLength => End / Steps;

    internal int SavedFrames => Math.Min(Frames, Steps);

    /// <summary>The steps at which errors are measured: those of the frames, even if none is saved.</summary>
    internal int[] MeasuredSteps => Spread(Math.Min(Frames == 0 ? DefaultFrames : Frames, Steps));

    internal double TimeAt(int step) => step == Steps ? End : End * step / Steps;

    /// <summary>So many evenly spaced steps, the last one included.</summary>
    internal int[] Spread(int count)
    {
        var steps = new int[count];
        for (var i = 0; i < count; i++)
            steps[i] = (int)((2L * (i + 1) * Steps + count) / (2L * count));
        return steps;
    }

    /// <inheritdoc/>
    public bool Equals(Evolution? other) =>
        other is not null
        && (End, Steps, Frames) == (other.End, other.Steps, other.Frames)
        && (Capacity, Density) == (other.Capacity, other.Density)
        && (Initial, Velocity) == (other.Initial, other.Velocity)
        && Probes.Raw().Length == other.Probes.Raw().Length
        && Probes.Raw().Zip(other.Probes.Raw()).All(pair => pair.Item1.SameAs(pair.Item2));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(End, Steps, Capacity, Density);
}
