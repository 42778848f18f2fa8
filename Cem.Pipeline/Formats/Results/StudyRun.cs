using Cem.Pipeline.Formats.ProblemFiles;

namespace Cem.Pipeline.Formats.Results;

/// <summary>What a study keeps of a finished run.</summary>
internal sealed record StudyRun(int Number, Setting[] Varied, Figures Figures, string[] Warnings, string[] Notes)
{
    public bool HasReport { get; init; } = true;

    /// <summary>The numbers of the final result, named as in study.csv.</summary>
    public static IReadOnlyList<Column<StudyRun>> Columns { get; } =
    [
        new("unknowns", run => run.Figures.CoarseUnknowns ?? run.Figures.FineUnknowns, Numbers.Whole),
        new("energy_norm", run => run.Figures.EnergyNorm, Numbers.General),
        new("contact_force", run => run.Figures.ContactForce, Numbers.General),
        new("error_estimate", run => run.Figures.ErrorEstimate, Numbers.Rough),
        new("final_error_energy", run => run.Figures.Errors?.Energy, Numbers.Rough),
        new("final_error_l2", run => run.Figures.Errors?.L2, Numbers.Rough),
        new("final_error_nodal", run => run.Figures.Errors?.Nodal, Numbers.Rough),
        new("solve_seconds", run => run.Figures.Seconds, Numbers.Seconds),
        new("cycles", run => run.Figures.Cycles, Numbers.Whole),
    ];

    public static string Describe(IEnumerable<Setting> settings) =>
        string.Join(", ", settings.Select(setting => $"{setting.Key} = {setting.Value}"));
}
