using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// The space in which a body moves: the fine grid, or the reduced one. A function is a vector of coordinates in it,
/// and a load is one of products with its basis functions. This is all that the time loop knows of a solver.
/// </summary>
internal abstract class Model(Body body)
{
    public Body Body => body;

    /// <summary>The coordinates that the Dirichlet data decide.</summary>
    public abstract int[] Fixed { get; }

    public abstract Probe[] Probes { get; }

    /// <summary>b(t).</summary>
    public abstract Series Load { get; }

    /// <summary>The values of the <see cref="Fixed"/> coordinates.</summary>
    public abstract Fin<double[]> FixedValues(double time);

    /// <summary>A·x.</summary>
    public abstract double[] Stiffness(double[] x, Executor executor);

    /// <summary>M·x if there is a density, else C·x, which may be zero.</summary>
    public abstract double[] Inertia(double[] x, Executor executor);

    /// <summary>The values of x at the contact nodes.</summary>
    public abstract double[] AtContact(double[] x);

    /// <summary>The values of x at every node, with zero off the solid. The caller must not change them.</summary>
    public abstract double[] Nodal(double[] x, Executor executor);

    /// <summary>The function nearest to nodal values in the energy norm that fits the boundary of a time.</summary>
    public abstract Fin<double[]> NearestState(Job job, double[] u, double[] fixedValues, BoundaryData gaps);

    /// <summary>The function nearest to nodal values in the norm of <see cref="Inertia"/>, with these fixed rates.</summary>
    public abstract Fin<double[]> NearestRate(Job job, double[] rate, double[] fixedRates);

    /// <summary>Runs what the steps with one matrix share.</summary>
    public abstract Fin<StepSolver> Solver(Job job, Reaction reaction);

    /// <summary>Lowers the velocity of the active nodes by the given amounts, through impulses on those nodes alone.</summary>
    public abstract Fin<Stopped> Stop(
        double[] velocity,
        ImmutableArray<bool> active,
        double[] excess,
        Executor executor
    );

    /// <summary>The ranks over whose slabs the body is spread.</summary>
    public Ranks Ranks => Body.Medium.Ranks;

    /// <summary>x·y. Every sum over the whole grid in the loop and its estimates is taken here.</summary>
    public virtual double Dot(double[] x, double[] y) => Vectors.Dot(x, y);

    /// <summary>The greatest |x|. Every maximum over the whole grid in the loop and its estimates is taken here.</summary>
    public virtual double Magnitude(double[] x) => Vectors.Magnitude(x);
}

/// <summary>A velocity after a stop, and the impulse that each contact node gave up.</summary>
internal sealed record Stopped(double[] Velocity, double[] Impulses);

/// <summary>The stationary contact problem of a step, for the increment d = u₊ − u.</summary>
/// <param name="Load">Its load.</param>
/// <param name="Fixed">d in the model's fixed coordinates.</param>
/// <param name="Gaps">The boundary, with the bounds on d as its gaps.</param>
/// <param name="Start">The last active set, and a guess of d.</param>
internal sealed record StepRequest(double[] Load, double[] Fixed, BoundaryData Gaps, WarmStart Start)
{
    /// <summary>Whether a direct solver is to measure its rounding error, which costs a further solve.</summary>
    public bool Estimates { get; init; }
}

/// <summary>The solution of a step's problem.</summary>
/// <param name="Values">d.</param>
/// <param name="Nodes">The contact nodes, each with the bound that was enforced.</param>
/// <param name="Contact">d and λ at the contact nodes.</param>
/// <param name="Outcome">Why the iteration ended.</param>
/// <param name="Iterates">The active-set iterates.</param>
internal sealed record Increment(
    double[] Values,
    ContactNode[] Nodes,
    ContactState Contact,
    Termination Outcome,
    ImmutableList<Iterate> Iterates
)
{
    /// <summary>The solver's estimate of the relative error of d.</summary>
    public double Error { get; init; }

    public int Cycles { get; init; }

    /// <summary>Whether the active set was found. A missed tolerance shows in <see cref="Error"/>.</summary>
    public bool IsSettled => Outcome is Termination.Converged or Termination.ToleranceMissed;
}

/// <summary>Solves the problems of steps that have one matrix. It is a pure function.</summary>
internal delegate Fin<Increment> StepSolver(StepRequest request);
