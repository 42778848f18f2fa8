using System.Text.Json;
using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;

namespace Cem.Pipeline.Formats.Results;

/// <summary>What a run cost beyond its solve.</summary>
/// <param name="Seconds">Reading, solving, comparing and writing.</param>
/// <param name="PeakBytes">The peak working set so far, of the rank that has the greatest; null where the system does not tell.</param>
internal sealed record Cost(double Seconds, long? PeakBytes);

/// <summary>summary.json. Within one format, fields are added but never renamed, moved or dropped.</summary>
internal static class SummaryFile
{
    private const int Format = 1;

    /// <summary>Writes the summary; <paramref name="warnings"/> are those from reading the problem.</summary>
    public static void Write(Stream stream, Solution solution, string[] warnings, Cost cost)
    {
        var figures = Figures.Of(solution);
        using (var json = new Utf8JsonWriter(stream, new() { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            json.Number("format", Format);
            json.WriteString("version", Release.Version);
            json.WriteBoolean("converged", figures.Converged);
            json.WriteString("outcome", figures.OutcomeName);
            json.WriteString("solver", figures.SolverName);
            json.WriteString("space", solution.Multiscale is { } space ? MethodTable.Name(space.Space) : null);
            json.Choices(solution);
            json.Values(solution, figures);
            json.Steps(solution, figures);
            json.Number("cycles", figures.Cycles);
            json.Time(solution.Time);
            json.Number("ranks", solution.Ranks);
            json.Texts("warnings", [.. warnings, .. solution.Warnings.Raw()]);
            json.Texts("notes", solution.Notes.Raw());
            json.Costs(solution.Trace, cost);
            json.WriteEndObject();
        }
        stream.WriteByte((byte)'\n');
    }

    private static void Choices(this Utf8JsonWriter json, Solution solution)
    {
        var method = solution.Method;
        json.WriteStartObject("method");
        if (solution.Multiscale is { } space)
        {
            var (coarse, least, most) = CoarseChoices.Of(space);
            json.WriteStartArray("coarse");
            foreach (var count in coarse)
                json.WriteNumberValue(count);
            json.WriteEndArray();
            if (method.Eigenvectors?.Value is { } eigenvectors)
                json.Number("eigenvectors", eigenvectors);
            else
                json.WriteString("eigenvectors", "auto");
            json.Number("least_eigenvectors", least);
            json.Number("most_eigenvectors", most);
            json.Number("layers", method.Layers?.Value);
            json.WriteString("space", MethodTable.Name(method.Space));
            json.WriteBoolean("source_corrector", method.SourceCorrector);
            json.WriteString("weight", MethodTable.Name(method.Weight));
        }
        if (method.Solver != Solver.Fine)
        {
            json.Number("tolerance", method.Tolerance);
            json.WriteBoolean("estimate", method.Estimate);
        }
        json.WriteString("multiplier", MethodTable.Name(method.Multiplier));
        json.Number("c", method.C);
        json.Number("max_iterations", method.MaxIterations);
        json.WriteBoolean("compare", method.Compare);
        json.WriteEndObject();
    }

    private static void Values(this Utf8JsonWriter json, Solution solution, Figures figures)
    {
        json.WriteStartObject("unknowns");
        json.Number("fine", figures.FineUnknowns);
        json.Number("coarse", figures.CoarseUnknowns);
        json.WriteEndObject();
        var (least, greatest, _) = Figures.Totals(solution);
        json.Number("energy_norm", figures.EnergyNorm);
        json.Number("u_min", least);
        json.Number("u_max", greatest);
        json.Number("active", figures.Active);
        json.Number("contact_force", figures.ContactForce);
        json.Flow(solution);
        json.WriteStartObject("kkt");
        json.Number("penetration", solution.Kkt.Penetration);
        json.Number("negative_multiplier", solution.Kkt.NegativeMultiplier);
        json.Number("complementarity", solution.Kkt.Complementarity);
        json.WriteEndObject();
        json.Number("error_estimate", figures.ErrorEstimate);
        if (figures.Errors is { } errors)
        {
            json.Number("error_energy", errors.Energy);
            json.Number("error_l2", errors.L2);
            json.Number("error_nodal", errors.Nodal);
        }
    }

    private static void Flow(this Utf8JsonWriter json, Solution solution)
    {
        json.WriteStartObject("fluxes");
        for (var side = 0; side < solution.Fluxes.Length; side++)
            json.Number(KnownKeys.Sides[side], solution.Fluxes[side]);
        json.WriteEndObject();
        json.Number("effective_kappa", solution.EffectiveKappa);
        json.WriteStartObject("voids");
        json.Number("cells", solution.Voids.Cells);
        json.Number("left_out", solution.Voids.LeftOut);
        json.WriteEndObject();
    }

    private static void Steps(this Utf8JsonWriter json, Solution solution, Figures figures)
    {
        json.WriteStartArray("iterations");
        foreach (var iterate in figures.Iterations)
        {
            json.WriteStartObject();
            foreach (var column in IterateFigures.Columns)
                if (column.Value(iterate) is { } value)
                    json.Number(column.Name, value);
            json.WriteEndObject();
        }
        json.WriteEndArray();
        json.WriteStartArray("refinement");
        foreach (var step in solution.Refinement)
        {
            json.WriteStartObject();
            json.Number("active", step.Active);
            json.Number("size", step.Size);
            json.Number("seconds", step.Seconds);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    private static void Time(this Utf8JsonWriter json, TimeSummary? time)
    {
        if (time is null)
            return;
        json.WriteStartObject("time");
        json.Number("steps", time.History.Length);
        json.Number("seconds_per_step", time.SecondsPerStep);
        json.Number("error_estimate", time.ErrorEstimate);
        json.WriteEndObject();
    }

    private static void Costs(this Utf8JsonWriter json, SolveTrace trace, Cost cost)
    {
        var stages = StageTotal.Of(trace);
        json.WriteStartObject("seconds");
        json.Number("solve", trace.Seconds);
        json.Number("total", cost.Seconds);
        ByStage(stage => stage.Seconds);
        json.WriteEndObject();
        json.WriteStartObject("memory");
        json.Number("peak_bytes", cost.PeakBytes);
        ByStage(stage => stage.HeapBytes);
        json.WriteEndObject();

        void ByStage(Func<StageTotal, double> value)
        {
            json.WriteStartObject("stages");
            foreach (var stage in stages)
                json.Number(stage.Stage, value(stage));
            json.WriteEndObject();
        }
    }

    private static void Texts(this Utf8JsonWriter json, string name, string[] texts)
    {
        json.WriteStartArray(name);
        foreach (var text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    /// <summary>JSON has no NaN and no infinity; they become null, like a number that does not apply.</summary>
    private static void Number(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json.WriteNumber(name, number + 0.0);
        else
            json.WriteNull(name);
    }
}
