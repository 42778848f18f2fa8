using LanguageExt.Common;

namespace Cem.Domain;

/// <summary>A field of a problem under its key in a problem file.</summary>
internal sealed record NamedField(string Key, Field Field);

/// <summary>The faults about time that can be found without reading any field.</summary>
internal static class TimeChecks
{
    /// <summary>The history keeps a row for each step.</summary>
    private const int MostSteps = 10_000_000;

    // Beyond these, the square of a step can leave the range of a double.
    private const double EarliestEnd = 1e-30;
    private const double LatestEnd = 1e30;

    /// <summary>The faults of a problem whose grid has two or three axes.</summary>
    public static List<Error> Faults(Problem problem)
    {
        var faults = new List<Error>();
        foreach (var (key, field) in Coefficients(problem))
            if (field.Moves)
                faults.Add(
                    Fault.At(key, "cannot depend on t; only the source, gaps, and Dirichlet and Neumann values can")
                );
        if (problem.Time is { } time)
            faults.AddRange(Faults(time, problem.Grid));
        else
            foreach (var (key, field) in Data(problem))
                if (field.Moves)
                    faults.Add(
                        Fault.At(
                            key,
                            "depends on t, but the problem has no time; add a [time] table with end and steps"
                        )
                    );
        return faults;
    }

    /// <summary>The fields that may move.</summary>
    public static List<NamedField> Data(Problem problem)
    {
        List<NamedField> fields = [new("source", problem.Source)];
        foreach (var piece in problem.Boundary.Raw())
            fields.Add(new(KeyOf(piece), piece.Value));
        return fields;
    }

    /// <summary>The key of a piece's value.</summary>
    public static string KeyOf(BoundaryPiece piece) =>
        piece.Kind switch
        {
            BoundaryKind.Dirichlet => $"{piece.Key}.dirichlet",
            BoundaryKind.Contact => $"{piece.Key}.contact",
            _ => $"{piece.Key}.neumann",
        };

    /// <summary>The fields that only a problem in time has.</summary>
    public static NamedField[] Fields(Evolution time) =>
        [
            new("capacity", time.Capacity),
            new("density", time.Density),
            new("time.initial", time.Initial),
            new("time.velocity", time.Velocity),
        ];

    private static List<NamedField> Coefficients(Problem problem)
    {
        var kappa = problem.Kappa;
        List<NamedField> fields = problem.Time is { } time ? [.. Fields(time)] : [];
        foreach (var entry in (Field?[])[kappa.Xx, kappa.Yy, kappa.Zz, kappa.Xy, kappa.Xz, kappa.Yz])
            Add("kappa", entry);
        foreach (var piece in problem.Boundary.Raw())
        {
            Add($"{piece.Key}.robin", piece.Transfer);
            Add($"{piece.Key}.where", piece.Where);
        }
        return fields;

        void Add(string key, Field? field)
        {
            if (field is not null)
                fields.Add(new(key, field));
        }
    }

    private static IEnumerable<Error> Faults(Evolution time, Grid grid)
    {
        if (time.End is not (>= EarliestEnd and <= LatestEnd))
            yield return Fault.At("time.end", "must be positive (from 1e-30 to 1e30)");
        if (time.Steps is < 1 or > MostSteps)
            yield return Fault.At("time.steps", $"must be from 1 to {MostSteps}");
        if (time.Frames < 0)
            yield return Fault.At("time.frames", "must not be negative");
        var probes = time.Probes.Raw();
        for (var i = 0; i < probes.Length; i++)
            if (ProbeFault(probes[i].Raw(), grid) is { } message)
                yield return Fault.At($"time.probes[{i + 1}]", message);
    }

    private static string? ProbeFault(double[] point, Grid grid)
    {
        if (point.Length != grid.Dimension)
            return $"needs {grid.Dimension} coordinates, but has {point.Length}";
        for (var axis = 0; axis < point.Length; axis++)
            if (!(point[axis] >= 0 && point[axis] <= grid.Size[axis]))
                return $"lies outside the box: {"xyz"[axis]} = {Words.Number(point[axis])} is not from 0 to {Words.Number(grid.Size[axis])}";
        return null;
    }
}
