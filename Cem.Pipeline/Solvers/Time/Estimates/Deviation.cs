using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Solvers;

/// <summary>The greatest distance between two runs in one model, and the greatest size of the first, over some states.</summary>
internal sealed record Deviation
{
    /// <summary>A body that moves as a whole has no energy norm, so this part of its motion counts as one.</summary>
    private const double RigidMotion = 1e-4;

    /// <summary>Nor has a constant, of which this part is rounding.</summary>
    private const double Rounding = 1e-7;

    private readonly Model model;
    private readonly Executor executor;
    private readonly double[] origin;

    // Turns the square of a function's size into an energy.
    private readonly double softness;
    private readonly bool hasLooseParts;

    /// <summary>For runs that start from <paramref name="origin"/>.</summary>
    public Deviation(Model model, double[] origin, Executor executor)
    {
        this.model = model;
        this.origin = origin;
        this.executor = executor;
        var body = model.Body;
        softness =
            body.LeastStiffness()
            / (body.Inertia.Leading is { } leading ? model.Ranks.Greatest(Vectors.Magnitude(leading)) : 1);
        hasLooseParts = body.LooseParts().Length > 0;
    }

    /// <summary>The relative distance in the energy norm, or in the motion of a loose part as a whole if that is greater.</summary>
    public double Relative => RelativeTo(this);

    /// <summary>How fast the greatest difference oscillates.</summary>
    public Oscillation Greatest { get; private init; } = new(0, 0);

    private double Energy { get; init; }

    private double Norm { get; init; }

    private double Displacement { get; init; }

    private double Travel { get; init; }

    /// <summary>These distances, relative to the sizes of another run.</summary>
    public double RelativeTo(Deviation sizes) =>
        Math.Max(
            Ratios.Relative(Energy, sizes.Norm),
            Ratios.Relative(Displacement, Math.Max(sizes.Norm, sizes.Travel))
        );

    /// <summary>Over the states of both.</summary>
    public Deviation Joined(Deviation other) =>
        this with
        {
            Energy = Math.Max(Energy, other.Energy),
            Norm = Math.Max(Norm, other.Norm),
            Displacement = Math.Max(Displacement, other.Displacement),
            Travel = Math.Max(Travel, other.Travel),
        };

    public Deviation With(Phase phase, double[] other)
    {
        var difference = Vectors.Difference(phase.U, other);
        var energy = Math.Max(0, model.Dot(difference, model.Stiffness(difference, executor)));
        var mass = hasLooseParts || model.Body.Dynamics == Dynamics.Waves ? Mass(difference) : 0;
        var travel = hasLooseParts ? Math.Sqrt(softness * Mass(Vectors.Difference(phase.U, origin))) : 0;
        var floor = Math.Max(RigidMotion * travel, Rounding * Math.Sqrt(softness * Mass(phase.U)));
        var norm = Math.Sqrt(Math.Max(0, model.Dot(phase.U, phase.ElasticForce)));
        return this with
        {
            Energy = Math.Max(Energy, Math.Sqrt(energy)),
            Norm = Math.Max(Norm, Math.Max(norm, floor)),
            Displacement = hasLooseParts ? Math.Max(Displacement, Math.Sqrt(softness * mass)) : 0,
            Travel = Math.Max(Travel, travel),
            Greatest =
                Math.Sqrt(energy) > Energy && mass > 0
                    ? new Oscillation(Math.Sqrt(energy / mass), phase.Time)
                    : Greatest,
        };
    }

    /// <summary>Without inertia only the fine grid is measured, so x holds nodal values.</summary>
    private double Mass(double[] x) =>
        model.Body.Dynamics == Dynamics.Static
            ? Math.Pow(model.Magnitude(x), 2)
                * model.Body.Medium.Grid.Size.Aggregate((volume, length) => volume * length)
            : Math.Max(0, model.Dot(x, model.Inertia(x, executor)));
}

/// <summary>The mean angular frequency of a function, and the time at which it was found.</summary>
internal sealed record Oscillation(double Frequency, double Time);
