using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Formats.Results;

/// <summary>Carries finished runs from the ranks that solved them to the one that writes the study's tables.</summary>
internal static class StudyMessages
{
    /// <summary>Every rank's runs, in order. Each rank must call this.</summary>
    public static List<StudyRun> Joined(Ranks ranks, List<StudyRun> own, Study study) =>
        ranks.Joined(own, Write, reader => Read(reader, study));

    private static void Write(BinaryWriter writer, StudyRun run)
    {
        var figures = run.Figures;
        writer.Write(run.Number);
        writer.Write((int)figures.Method.Solver);
        writer.Write((int)figures.Outcome);
        writer.Write(figures.Iterations.Count);
        foreach (var iterate in figures.Iterations)
        {
            writer.Numbers(iterate.Index, iterate.Active, iterate.PatchesSolved, iterate.Seconds);
            writer.Numbers(iterate.Errors?.Energy, iterate.Errors?.L2, iterate.Errors?.Nodal);
            writer.Numbers(
                iterate.Rates?.Energy,
                iterate.Rates?.Nodal,
                iterate.FineRates?.Energy,
                iterate.FineRates?.Nodal
            );
        }
        writer.Numbers(
            figures.FineUnknowns,
            figures.CoarseUnknowns,
            figures.EnergyNorm,
            figures.ContactForce,
            figures.Active,
            figures.ErrorEstimate
        );
        writer.Numbers(
            figures.Errors?.Energy,
            figures.Errors?.L2,
            figures.Errors?.Nodal,
            figures.Cycles,
            figures.Seconds
        );
        writer.Texts(run.Warnings);
        writer.Texts(run.Notes);
    }

    private static StudyRun Read(BinaryReader reader, Study study)
    {
        var number = reader.ReadInt32();
        var run = study.Runs[number - 1];
        var method = run.Method with { Solver = (Solver)reader.ReadInt32() };
        var outcome = (Termination)reader.ReadInt32();
        IterateFigures Iterate(int _) =>
            new(
                (int)reader.Number()!,
                (int)reader.Number()!,
                (int)reader.Number()!,
                (double)reader.Number()!,
                reader.Errors(),
                reader.Rates(),
                reader.Rates()
            );
        var figures = new Figures(method, outcome, [.. Enumerable.Range(0, reader.ReadInt32()).Select(Iterate)])
        {
            FineUnknowns = (long)reader.Number()!,
            CoarseUnknowns = (int?)reader.Number(),
            EnergyNorm = (double)reader.Number()!,
            ContactForce = (double)reader.Number()!,
            Active = (int)reader.Number()!,
            ErrorEstimate = reader.Number(),
            Errors = reader.Errors(),
            Cycles = (int?)reader.Number(),
            Seconds = (double)reader.Number()!,
        };
        return new StudyRun(number, run.Varied.Raw(), figures, reader.Texts(), reader.Texts())
        {
            HasReport = run.Output.Report,
        };
    }

    private static void Numbers(this BinaryWriter writer, params double?[] numbers)
    {
        foreach (var number in numbers)
        {
            writer.Write(number ?? 0);
            writer.Write(number is not null);
        }
    }

    private static void Texts(this BinaryWriter writer, string[] texts)
    {
        writer.Write(texts.Length);
        Array.ForEach(texts, writer.Write);
    }

    private static double? Number(this BinaryReader reader)
    {
        var number = reader.ReadDouble();
        return reader.ReadBoolean() ? number : null;
    }

    private static Errors? Errors(this BinaryReader reader) =>
        (reader.Number(), reader.Number(), reader.Number()) is ({ } energy, { } l2, { } nodal)
            ? new(energy, l2, nodal)
            : null;

    private static Rates? Rates(this BinaryReader reader) =>
        (reader.Number(), reader.Number()) is ({ } energy, { } nodal) ? new(energy, nodal) : null;

    private static string[] Texts(this BinaryReader reader) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => reader.ReadString())];
}
