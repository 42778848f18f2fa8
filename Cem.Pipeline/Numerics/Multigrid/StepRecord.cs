namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// The energy norms of the conjugate-gradient steps on one linear system. The error's energy is the sum of those of
/// all the steps still to come, which is extrapolated from how the last ones shrank.
/// </summary>
/// <param name="condition">By how much the system may be worse conditioned than a usual one.</param>
internal sealed class StepRecord(double condition)
{
    /// <summary>Slow convergence is uneven, so the steps are compared over this share of their number.</summary>
    private const double WindowShare = 0.25;

    /// <summary>The steps have stalled if this many did not halve their length.</summary>
    private readonly double patience = 300 + Math.Min(5000, 10 * Math.Sqrt(condition));

    private readonly List<double> norms = [];
    private int lastHalving;

    public double First => norms[0];

    public double Last => norms[^1];

    public bool HasStalled => norms.Count - lastHalving > patience;

    /// <summary>About the error before the last step, so more than what is left; infinite unless the steps shrink.</summary>
    public double Error
    {
        get
        {
            if (Last == 0)
                return 0;
            if (norms.Count < 2)
                return double.PositiveInfinity;
            var window = Math.Max(1, (int)(WindowShare * (norms.Count - 1)));
            var recent = Energy(norms.Count - window, window);
            var shrinking = recent / Energy(norms.Count - 2 * window, window);
            if (!(shrinking < 1))
                return double.PositiveInfinity;

            // The error is known best at the window's start. It is carried on at half the rate seen, to be safe.
            var beforeWindow = Last * Math.Sqrt(recent / (1 - shrinking));
            var meanRate = Math.Pow(shrinking, 0.5 / window);
            return Math.Max(Last, beforeWindow * Math.Pow(meanRate, (window - 1) / 2.0));
        }
    }

    public void Add(double norm)
    {
        norms.Add(norm);
        if (norm < norms[lastHalving] / 2)
            lastHalving = norms.Count - 1;
    }

    public void Clear()
    {
        norms.Clear();
        lastHalving = 0;
    }

    /// <summary>Relative to the last step's, so that no square leaves the range of a double.</summary>
    private double Energy(int first, int count)
    {
        var sum = 0.0;
        for (var step = first; step < first + count; step++)
            sum += norms[step] / Last * (norms[step] / Last);
        return sum;
    }
}
