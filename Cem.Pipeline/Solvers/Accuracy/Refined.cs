using System.Collections.Immutable;
using Cem.Domain;

namespace Cem.Pipeline.Solvers;

/// <summary>Where refinement stands after a step.</summary>
/// <param name="Descent">The function, for the active set of the step.</param>
/// <param name="Steps">The steps so far.</param>
/// <param name="Proposal">What the active-set stage makes of the function.</param>
/// <param name="ErrorAmplification">The factor by which an error may exceed the step that it causes.</param>
internal sealed record Refined(
    Descent Descent,
    ImmutableList<RefinementStep> Steps,
    Proposal Proposal,
    double ErrorAmplification
)
{
    // A step captures nearly all of the error if little can hide from it, and its correction had about the right length.
    private const double SharpAmplification = 1.2;
    private const double SharpStretch = 0.03;

    /// <summary>A correction that had to be stretched more than this says nothing further about the error.</summary>
    private const double GreatestStretch = 10;

    /// <summary>The steps fall steadily if a window of them is at most this part of the window before.</summary>
    private const double SteadyFall = 0.4;

    /// <summary>A long run is judged by at least a tenth of its steps, since a few may be small by chance.</summary>
    private const int StepsPerWindow = 10;

    /// <summary>Whether the step was no larger than rounding makes it.</summary>
    public required bool IsAtRounding { get; init; }

    /// <summary>How many steps in a row were settled and at rounding.</summary>
    public int StepsAtRounding { get; init; }

    /// <summary>The relative energy norm of the step.</summary>
    public double Size => Steps[^1].Size;

    /// <summary>Whether the active set stays as it is.</summary>
    public bool IsSettled => Proposal.Active.SameAs(Descent.Active);

    /// <summary>A set that had to be anchored is settled without repeating, and rounding alone is to blame for that.</summary>
    public bool SatisfiesKkt => Proposal.SatisfiesKkt || !Proposal.Repeats;

    /// <summary>Whether one step captures nearly all of the error.</summary>
    public bool IsSharp => ErrorAmplification < SharpAmplification && Math.Abs(Descent.Stretch - 1) < SharpStretch;

    /// <summary>The relative error that may be left; null while the steps show no steady fall.</summary>
    public double? Remaining =>
        IsAtRounding || IsSharp
            ? Size
            : RecentEnergy() * Math.Max(ErrorAmplification / 2, Math.Clamp(Descent.Stretch, 1, GreatestStretch));

    /// <summary>
    /// The energy of the last few steps is about the error before them, and so more than the error now, provided that
    /// the steps fall steadily. The window widens until they do.
    /// </summary>
    private double? RecentEnergy()
    {
        double Energy(int from, int count) =>
            Math.Sqrt(Steps.Skip(Steps.Count - from).Take(count).Sum(step => step.Size * step.Size));
        for (var window = 1 + Steps.Count / StepsPerWindow; 2 * window <= Steps.Count; window++)
            if (Energy(window, window) <= SteadyFall * Energy(2 * window, window))
                return Energy(window, window);
        return null;
    }
}
