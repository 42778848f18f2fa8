using System.Collections.Immutable;
using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Every run that a problem file and its command line ask for.</summary>
/// <param name="Name">The file's name without its extension.</param>
/// <param name="VariedKeys">The keys that differ between the runs, slowest first; empty for a single run.</param>
/// <param name="Runs">One run for each combination of the varied values.</param>
internal sealed record Study(string Name, ImmutableArray<string> VariedKeys, ImmutableArray<Run> Runs)
{
    public bool IsSingleRun => VariedKeys.IsEmpty;
}

/// <summary>One problem, ready to solve.</summary>
/// <param name="Problem">What to solve.</param>
/// <param name="Method">How to solve it.</param>
/// <param name="Output">Which results to write.</param>
/// <param name="Varied">This run's value of each varied key.</param>
/// <param name="Notes">The shape, orientation and range of each file that was read.</param>
/// <param name="Warnings">What looks wrong but does not stop the run.</param>
/// <param name="Document">The problem's keys with their defaults filled in, for the resolved file.</param>
internal sealed record Run(
    Problem Problem,
    Method Method,
    OutputTable Output,
    ImmutableArray<Setting> Varied,
    ImmutableArray<string> Notes,
    ImmutableArray<string> Warnings,
    TableNode Document
)
{
    /// <summary>Whether the file or a setting gave <c>method.solver</c>.</summary>
    public bool NamesSolver { get; init; }
}

/// <summary>A dotted key and its value, as a table of results shows them.</summary>
internal sealed record Setting(string Key, string Value);
