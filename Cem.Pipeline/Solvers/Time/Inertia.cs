using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>The weights of C and M in the matrix of a step, A + OfCapacity·C + OfDensity·M.</summary>
internal sealed record Reaction(double OfCapacity, double OfDensity);

/// <summary>The capacity and the density in each fine cell of a medium; each is null if it is zero in all the solid.</summary>
internal sealed class Inertia : ISized
{
    private const double Greatest = 1e100;

    private readonly Medium solid;

    private Inertia(Medium solid, double[]? capacity, double[]? density)
    {
        this.solid = solid;
        Capacity = capacity;
        Density = density;
        Nodal = Leading is null ? null : Lumping.AtNodes(solid, Leading);
    }

    public double[]? Capacity { get; }

    public double[]? Density { get; }

    /// <summary>The coefficient of the highest derivative.</summary>
    public double[]? Leading => Density ?? Capacity;

    /// <summary>The lumped matrix of <see cref="Leading"/>.</summary>
    public double[]? Nodal { get; }

    public Dynamics Dynamics =>
        this switch
        {
            { Density: not null } => Dynamics.Waves,
            { Capacity: not null } => Dynamics.Diffusion,
            _ => Dynamics.Static,
        };

    public long Bytes =>
        (long)sizeof(double) * ((Capacity?.Length ?? 0) + (Density?.Length ?? 0) + (Nodal?.Length ?? 0));

    public static Fin<Inertia> Of(Session session, Medium solid, Evolution evolution) =>
        session.Memoised<Inertia>("inertia", new Key(solid, evolution.Capacity, evolution.Density), _ =>
            from capacity in solid.Ranks.Agree(Sample(solid, new NamedField("capacity", evolution.Capacity)))
            from density in solid.Ranks.Agree(Sample(solid, new NamedField("density", evolution.Density)))
            from whole in solid.Ranks.Agree(Throughout(solid, density))
            select new Inertia(solid, UnlessZero(solid, capacity), UnlessZero(solid, whole))
        );

    /// <summary>The medium of a step's matrix. It is remembered, since factors are known by their medium.</summary>
    public Fin<Medium> Medium(Session session, Reaction reaction) =>
        Dynamics == Dynamics.Static
            ? solid
            : session.Memoised<Medium>("medium", new StepKey(this, reaction), _ =>
                solid.WithReaction(Combined(reaction))
            );

    private double[] Combined(Reaction reaction)
    {
        var sum = HugePages.Zeros(solid.Cells.Volume);
        if (Capacity is not null)
            Vectors.Add(sum, reaction.OfCapacity, Capacity);
        if (Density is not null)
            Vectors.Add(sum, reaction.OfDensity, Density);
        return sum;
    }

    private static double[]? UnlessZero(Medium solid, double[] values) => IsZero(solid, values) ? null : values;

    private static bool IsZero(Medium solid, double[] values) => solid.Ranks.All(Vectors.Magnitude(values) == 0);

    [MethodImpl(Jit.Hot)]
    private static Fin<double[]> Sample(Medium solid, NamedField named)
    {
        var values = Vectors.Copy(named.Field.AtCells(solid.Grid).AsSpan());
        for (var cell = 0; cell < values.Length; cell++)
        {
            if (!solid.IsSolid(cell))
                values[cell] = 0;
            if (values[cell] is not (>= 0 and <= Greatest))
                return Fault.At(
                    named.Key,
                    $"must be finite and not negative, but is {Words.Number(values[cell])} at {Place(solid, cell)}"
                );
        }
        return values;
    }

    /// <summary>The scheme for waves divides by the mass of every node.</summary>
    [MethodImpl(Jit.Hot)]
    private static Fin<double[]> Throughout(Medium solid, double[] density)
    {
        if (IsZero(solid, density))
            return density;
        for (var cell = 0; cell < density.Length; cell++)
            if (density[cell] == 0 && solid.IsSolid(cell))
                return Fault.At(
                    "density",
                    $"is zero on only part of the solid, as at {Place(solid, cell)}; make it positive wherever κ is, or zero everywhere"
                );
        return density;
    }

    private static string Place(Medium solid, int cell)
    {
        var at = solid.Cells.At(cell);
        return Words.Point(solid.Grid, at.X + 0.5, at.Y + 0.5, at.Z + 0.5);
    }

    private sealed record Key(Medium Solid, Field Capacity, Field Density);

    private sealed record StepKey(Inertia Inertia, Reaction Reaction);
}
