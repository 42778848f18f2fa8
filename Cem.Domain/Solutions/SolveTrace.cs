using System.Collections.Immutable;

namespace Cem.Domain;

/// <summary>One stage that had to be computed. A stage that came from the memo leaves no entry.</summary>
/// <param name="Stage">The stage's name, as in <c>seconds.stages</c> of a summary.</param>
/// <param name="Seconds">Its time, without that of the stages that it called.</param>
/// <param name="Cells">For stages that work cell by cell, the coarse cells or patches that were computed.</param>
public sealed record StageRun(string Stage, double Seconds, ImmutableArray<int> Cells)
{
    /// <summary>The size of the managed heap when the stage ended, uncollected garbage included.</summary>
    public long HeapBytes { get; init; }
}

/// <summary>What a solve computed.</summary>
/// <param name="Seconds">From the problem in memory to u in memory, with the estimate and without the comparison.</param>
/// <param name="Stages">The stages that ran, in the order in which they ended.</param>
public sealed record SolveTrace(double Seconds, ImmutableArray<StageRun> Stages);

/// <summary>How far a running stage has come. Reports may arrive on any thread.</summary>
/// <param name="Stage">The stage's name.</param>
/// <param name="Done">The finished items of its current loop.</param>
/// <param name="Total">All the items of that loop.</param>
public readonly record struct StageProgress(string Stage, int Done, int Total);
