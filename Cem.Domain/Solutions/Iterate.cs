namespace Cem.Domain;

/// <summary>What a solution keeps of one step of the active-set iteration.</summary>
public sealed record Iterate
{
    internal Iterate(int index, ContactState contact, int patchesSolved, double seconds)
    {
        Index = index;
        Contact = contact;
        PatchesSolved = patchesSolved;
        Seconds = seconds;
    }

    /// <summary>k, from 0.</summary>
    public int Index { get; }

    /// <summary>The active set of this step, and the u and λ that it gave.</summary>
    public ContactState Contact { get; internal init; }

    /// <summary>The number of coarse cells whose basis was renewed for this step.</summary>
    public int PatchesSolved { get; }

    /// <summary>The time that the step took; for k = 0 that includes the offline stages.</summary>
    public double Seconds { get; }

    /// <summary>With <see cref="Method.Compare"/>: the errors against the fine run's iterate k, or its last.</summary>
    public Errors? Errors { get; internal init; }

    /// <summary>With <see cref="Method.Compare"/>, from k = 1: this run's rates.</summary>
    public Rates? Rates { get; internal init; }

    /// <summary>With <see cref="Method.Compare"/>, from k = 1: the fine run's rates.</summary>
    public Rates? FineRates { get; internal init; }
}

/// <summary>One step of refinement.</summary>
/// <param name="Active">The size of the active set during the step.</param>
/// <param name="Size">The step's energy norm relative to that of u, which estimates the error before the step.</param>
/// <param name="Seconds">The time that the step took.</param>
public sealed record RefinementStep(int Active, double Size, double Seconds);
