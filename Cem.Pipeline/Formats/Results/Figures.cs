using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;

namespace Cem.Pipeline.Formats.Results;

/// <summary>The numbers of a solution without its vectors: what tables show, and all that a study keeps of a run.</summary>
internal sealed record Figures(Method Method, Termination Outcome, IReadOnlyList<IterateFigures> Iterations)
{
    public required long FineUnknowns { get; init; }
    public required int? CoarseUnknowns { get; init; }
    public required double EnergyNorm { get; init; }
    public required double ContactForce { get; init; }
    public required int Active { get; init; }
    public required double? ErrorEstimate { get; init; }
    public required Errors? Errors { get; init; }
    public required int? Cycles { get; init; }
    public required double Seconds { get; init; }

    public bool Converged => Outcome == Termination.Converged;

    public string SolverName => MethodTable.Name(Method.Solver);

    public string OutcomeName =>
        Outcome switch
        {
            Termination.Converged => "converged",
            Termination.Stalled => "stalled",
            Termination.Cycled => "cycled",
            Termination.IterationLimit => "iteration_limit",
            _ => "tolerance_missed",
        };

    /// <summary>The range of u, and the number of contact nodes, on all the ranks.</summary>
    public static SlabTotals Totals(Solution solution)
    {
        if (solution.Totals is { } totals)
            return totals;
        var (least, greatest) = Numbers.Range(solution.U.AsSpan());
        return new SlabTotals(least, greatest, solution.ContactNodes.Length);
    }

    public static Figures Of(Solution solution) =>
        new(solution.Method, solution.Outcome, Array.ConvertAll(solution.Iterations.Raw(), IterateFigures.Of))
        {
            FineUnknowns = solution.Problem.Grid.Whole.LongNodeCount,
            CoarseUnknowns = solution.Multiscale?.Unknowns,
            EnergyNorm = solution.EnergyNorm,
            ContactForce = solution.ContactForce,
            Active = solution.Contact.ActiveCount,
            ErrorEstimate = solution.ErrorEstimate,
            Errors = solution.Comparison?.Errors,
            Cycles = solution.Cycles,
            Seconds = solution.Trace.Seconds,
        };
}

internal sealed record IterateFigures(
    int Index,
    int Active,
    int PatchesSolved,
    double Seconds,
    Errors? Errors,
    Rates? Rates,
    Rates? FineRates
)
{
    /// <summary>An iterate has the same columns in summary.json, in study.csv and in the tables.</summary>
    public static IReadOnlyList<Column<IterateFigures>> Columns { get; } =
    [
        new("k", row => row.Index, Numbers.Whole),
        new("active", row => row.Active, Numbers.Whole),
        new("patches_solved", row => row.PatchesSolved, Numbers.Whole),
        new("seconds", row => row.Seconds, Numbers.Seconds),
        new("error_energy", row => row.Errors?.Energy, Numbers.Scientific),
        new("error_l2", row => row.Errors?.L2, Numbers.Scientific),
        new("error_nodal", row => row.Errors?.Nodal, Numbers.Scientific),
        new("rate_energy", row => row.Rates?.Energy, Numbers.Scientific),
        new("rate_nodal", row => row.Rates?.Nodal, Numbers.Scientific),
        new("fine_rate_energy", row => row.FineRates?.Energy, Numbers.Scientific),
        new("fine_rate_nodal", row => row.FineRates?.Nodal, Numbers.Scientific),
    ];

    public static IterateFigures Of(Iterate step) =>
        new(
            step.Index,
            step.Contact.ActiveCount,
            step.PatchesSolved,
            step.Seconds,
            step.Errors,
            step.Rates,
            step.FineRates
        );
}

/// <summary>A named number of a row, null where it does not apply, and how a table shows it.</summary>
internal sealed record Column<TRow>(string Name, Func<TRow, double?> Value, Func<double?, string> Format)
{
    public string Text(TRow row) => Format(Value(row));
}

/// <summary>One stage's share of a solve.</summary>
internal sealed record StageTotal(string Stage, double Seconds, long HeapBytes)
{
    /// <summary>The summed time and the greatest heap of each stage, in the order in which they first ended.</summary>
    public static List<StageTotal> Of(SolveTrace trace)
    {
        var totals = new List<StageTotal>();
        foreach (var run in trace.Stages.Raw())
            if (totals.FindIndex(total => total.Stage == run.Stage) is >= 0 and var at)
                totals[at] = new(
                    run.Stage,
                    totals[at].Seconds + run.Seconds,
                    Math.Max(totals[at].HeapBytes, run.HeapBytes)
                );
            else
                totals.Add(new(run.Stage, run.Seconds, run.HeapBytes));
        return totals;
    }
}

/// <summary>The discretisation that a multiscale solve used.</summary>
internal sealed record CoarseChoices(int[] Coarse, int LeastEigenvectors, int MostEigenvectors)
{
    public static CoarseChoices Of(SpaceSummary space)
    {
        var coarse = new int[space.CoarseLines.Length];
        for (var axis = 0; axis < coarse.Length; axis++)
            coarse[axis] = space.CoarseLines.Raw()[axis].Length - 1;
        var least = int.MaxValue;
        var most = 0;
        foreach (var kept in space.Eigenvalues.Raw())
        {
            least = Math.Min(least, kept.Length);
            most = Math.Max(most, kept.Length);
        }
        return new(coarse, Math.Min(least, most), most);
    }
}
