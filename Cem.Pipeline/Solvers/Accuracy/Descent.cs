using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>A fine-grid function on its way to the energy minimum for an active set.</summary>
/// <param name="Scheme">Gives the corrections.</param>
/// <param name="Active">The nodes held at the gap.</param>
/// <param name="V">u − level.</param>
/// <param name="Residual">b − Av.</param>
/// <param name="Directions">The earlier steps for this active set.</param>
internal sealed record Descent(
    Scheme Scheme,
    ImmutableArray<bool> Active,
    double[] V,
    double[] Residual,
    ImmutableList<Descent.Direction> Directions
)
{
    /// <summary>Each direction holds two nodal vectors.</summary>
    public const int MostDirections = 30;

    /// <summary>A step that is a smaller part than this of the correction that it came from has stalled.</summary>
    private const double LeastStep = 0.02;

    /// <summary>The energy norm of the last step, or the least that it should have been if it stalled.</summary>
    public double Size { get; private init; }

    /// <summary>The last step as a multiple of its correction: 1 for an exact one, and more where it sees too little.</summary>
    public double Stretch { get; private init; }

    /// <summary>The correction is not symmetric, so a weak one can point almost at right angles to a large error.</summary>
    private bool IsStalled { get; init; }

    public DiscreteProblem Problem => Scheme.Problem;

    public ContactState Contact => Problem.State(Active, Problem.AtContact(V), Problem.AtContact(Residual));

    public double Norm => Problem.EnergyNorm(V, Residual);

    private Executor Executor => Scheme.Job.Executor;

    public static Descent From(Scheme scheme, ImmutableArray<bool> active, double[] v) =>
        new(scheme, active, v, scheme.Problem.Matrix.Residual(scheme.Problem.Load, v, scheme.Job.Executor), []);

    /// <summary>Moves newly active nodes to the gap, and forgets the directions.</summary>
    public Descent WithActive(ImmutableArray<bool> active)
    {
        var v = Vectors.Copy(V);
        for (var i = 0; i < active.Length; i++)
            if (active[i])
                v[Problem.ContactNodes[i]] = Problem.Gaps[i];
        return From(Scheme, active, v) with { Size = Size };
    }

    /// <summary>A-orthogonalises the scheme's correction against the earlier ones, and steps along it to the minimum.</summary>
    public Fin<Descent> Step()
    {
        var residual = OnFreeNodes(Residual);
        if (Vectors.Magnitude(residual) == 0)
            return this with { Size = 0 };

        // After a stall the residual would give the same correction again; the last direction gives a new one.
        var load = IsStalled ? OnFreeNodes(Directions[^1].Image) : residual;
        return Scheme
            .Correct(load, Active)
            .Map(correction => Along(correction.Values, residual) with { Scheme = correction.Scheme });
    }

    private double[] OnFreeNodes(double[] nodal)
    {
        var copy = Vectors.Copy(nodal);
        Problem.ClearHeld(copy, Active);
        return copy;
    }

    private Descent Along(double[] z, double[] residual)
    {
        var removed = 0.0;
        foreach (var earlier in Directions)
        {
            var part = Vectors.Dot(z, earlier.Image) / earlier.Energy;
            Vectors.Add(z, -part, earlier.Values);
            removed += part * part * earlier.Energy;
        }
        var image = Problem.Matrix.Times(z, Executor);
        var energy = Vectors.Dot(z, image);
        if (!(energy > 0))
            return this with { Size = IsStalled ? Size : 0, IsStalled = false };
        var stretch = Vectors.Dot(residual, z) / energy;
        var v = Vectors.Copy(V);
        Vectors.Add(v, stretch, z);
        var kept = Directions.Count < MostDirections ? Directions : Directions.RemoveAt(0);
        var size = Math.Abs(stretch) * Math.Sqrt(energy);
        var least = IsStalled ? Size : LeastStep * Math.Sqrt(energy + removed);
        return From(Scheme, Active, v) with
        {
            Directions = kept.Add(new Direction(z, image, energy)),
            Size = Math.Max(size, least),
            Stretch = IsStalled ? Stretch : stretch,
            IsStalled = !IsStalled && size < least,
        };
    }

    internal sealed record Direction(double[] Values, double[] Image, double Energy);
}
