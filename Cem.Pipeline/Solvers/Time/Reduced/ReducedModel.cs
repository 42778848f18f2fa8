using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>The Galerkin projection of a body on the fixed space. A step with separable data touches no fine-grid array.</summary>
internal sealed class ReducedModel : Model
{
    private readonly BorderedMatrix stiffness;
    private readonly BorderedMatrix? capacity;
    private readonly BorderedMatrix? density;
    private readonly double[][] fixedAtContact;

    // M alone, for the stop and the initial velocity.
    private readonly ReducedSystem? mass;

    private ReducedModel(Body body, ReducedSpace space, Matrices matrices, Probe[] nodalProbes, Executor executor)
        : base(body)
    {
        Space = space;
        (stiffness, capacity, density, mass) = matrices;
        fixedAtContact = Array.ConvertAll(space.Further.Fixed, body.Still.AtContact);
        Fixed = [.. Enumerable.Range(space.Basis.Count, fixedAtContact.Length)];
        Load = body.Load.Map(space.Size, load => space.Project(load, executor));
        Probes = Array.ConvertAll(nodalProbes, probe => Reduced(probe, executor));
    }

    public ReducedSpace Space { get; }

    public override int[] Fixed { get; }

    public override Probe[] Probes { get; }

    public override Series Load { get; }

    public static Fin<ReducedModel> Of(Job job, GridModel grid, double[] initial)
    {
        var session = job.Session;
        var body = grid.Body;
        return from space in ReducedSpace.Of(job, body, initial)
            from model in session.Run("reduced model", () =>
                Project(session, body, space)
                    .Map(matrices => new ReducedModel(body, space, matrices, grid.Probes, session.QuietExecutor))
            )
            select model;
    }

    public override Fin<double[]> FixedValues(double time) => Space.Further.Coefficients(time);

    public override double[] Stiffness(double[] x, Executor executor) => stiffness.Times(x, executor);

    public override double[] Inertia(double[] x, Executor executor) =>
        (density ?? capacity)?.Times(x, executor) ?? new double[x.Length];

    [MethodImpl(Jit.Hot)]
    public override double[] AtContact(double[] x)
    {
        var values = Offsets(x.AsSpan(Space.Basis.Count, Fixed.Length));
        var liftings = Space.Basis.LiftingOf;
        for (var i = 0; i < values.Length; i++)
            values[i] += x[liftings[i]];
        return values;
    }

    public override double[] Nodal(double[] x, Executor executor) => Space.Nodal(x, executor);

    public override Fin<double[]> NearestState(Job job, double[] u, double[] fixedValues, BoundaryData gaps)
    {
        if (Body.Dynamics == Dynamics.Static || AreZero(u, fixedValues))
            return WithFixed(fixedValues);
        var steps = job with
        {
            Session = new StepSession(job.Session),
            Stages = StageSet.Standard,
            Method = new Method(),
        };
        return from system in EnergySystem(job.Session)
            from nearest in Contact(steps, system, EnergyLoad(u, steps.Executor), fixedValues)
                .Solve(gaps, Body.Still.Start)
            select nearest.Values;
    }

    /// <summary>A capacity may vanish in places, so a rate without a density is projected in the energy norm.</summary>
    public override Fin<double[]> NearestRate(Job job, double[] rate, double[] fixedRates)
    {
        var executor = job.Session.QuietExecutor;
        if (Body.Dynamics == Dynamics.Static || AreZero(rate, fixedRates))
            return WithFixed(fixedRates);
        return mass is null
            ? EnergySystem(job.Session)
                .Bind(system => Unbounded(system, EnergyLoad(rate, executor), fixedRates, executor))
            : Unbounded(
                mass,
                Space.Project(Combination.Product(Body.Inertia.Nodal!, rate, executor), executor),
                fixedRates,
                executor
            );
    }

    public override Fin<StepSolver> Solver(Job job, Reaction reaction)
    {
        var steps = job with { Session = new StepSession(job.Session) };
        return SystemOf(job.Session, reaction)
            .Map<StepSolver>(system =>
                request => Contact(steps, system, request.Load, request.Fixed).Solve(request.Gaps, request.Start.Active)
            );
    }

    /// <summary>The least change in the norm of M, which is that of impulses on the active nodes alone.</summary>
    public override Fin<Stopped> Stop(
        double[] velocity,
        ImmutableArray<bool> active,
        double[] excess,
        Executor executor
    )
    {
        var nothing = mass!.Condense(new double[velocity.Length], executor);
        return mass.Solve(nothing, active, excess, new double[Fixed.Length], executor)
            .Map(change => new Stopped(
                Vectors.Difference(velocity, mass.Expand(nothing, change, executor)),
                Array.ConvertAll(change.Forces, force => -force)
            ));
    }

    private static Fin<Matrices> Project(Session session, Body body, ReducedSpace space)
    {
        Fin<BorderedMatrix[]> IfAny(double[]? coefficient) =>
            (coefficient is null ? [] : new[] { coefficient }).Each(values => space.Mass(session, values));
        return from stiffness in space.Stiffness(session, body.Still.Matrix)
            from capacity in IfAny(body.Inertia.Capacity)
            from density in IfAny(body.Inertia.Density)
            from mass in density.Each(matrix =>
                ReducedSystem.Of(session, [new Weighted(1, matrix)], space.Further.Fixed.Length)
            )
            select new Matrices(
                stiffness,
                capacity.SingleOrDefault(),
                density.SingleOrDefault(),
                mass.SingleOrDefault()
            );
    }

    private static bool AreZero(double[] nodal, double[] fixedValues) =>
        Vectors.Magnitude(nodal) == 0 && Vectors.Magnitude(fixedValues) == 0;

    /// <summary>A cannot see the constant of a loose part, so there the energy norm gets a little of the mass.</summary>
    private double Tie() =>
        Body.LooseParts().Length == 0 ? 0 : Body.LeastStiffness() / Vectors.Magnitude(Body.Inertia.Leading);

    private Fin<ReducedSystem> EnergySystem(Session session) =>
        SystemOf(session, density is null ? new Reaction(Tie(), 0) : new Reaction(0, Tie()));

    private double[] EnergyLoad(double[] nodal, Executor executor)
    {
        var load = Body.Still.Matrix.Times(nodal, executor);
        Vectors.Add(load, Tie(), Combination.Product(Body.Inertia.Nodal!, nodal, executor));
        return Space.Project(load, executor);
    }

    private Fin<ReducedSystem> SystemOf(Session session, Reaction reaction)
    {
        List<Weighted> sum = [new(1, stiffness)];
        if (capacity is not null)
            sum.Add(new(reaction.OfCapacity, capacity));
        if (density is not null)
            sum.Add(new(reaction.OfDensity, density));
        return ReducedSystem.Of(session, [.. sum], Fixed.Length);
    }

    private ReducedContact Contact(Job steps, ReducedSystem system, double[] load, double[] fixedValues) =>
        new(steps, system, system.Condense(load, steps.Executor), fixedValues, Offsets(fixedValues));

    private Fin<double[]> Unbounded(ReducedSystem system, double[] load, double[] fixedValues, Executor executor)
    {
        var condensed = system.Condense(load, executor);
        return system
            .Solve(
                condensed,
                Body.Still.Uniform(false),
                new double[Space.Basis.LiftingOf.Length],
                fixedValues,
                executor
            )
            .Map(solution => system.Expand(condensed, solution, executor));
    }

    /// <summary>What the fixed functions add at the contact nodes.</summary>
    private double[] Offsets(ReadOnlySpan<double> coefficients)
    {
        var offsets = new double[Space.Basis.LiftingOf.Length];
        for (var j = 0; j < fixedAtContact.Length; j++)
            Vectors.Add(offsets, coefficients[j], fixedAtContact[j]);
        return offsets;
    }

    private double[] WithFixed(double[] values)
    {
        var x = new double[Space.Size];
        values.CopyTo(x, Space.Basis.Count);
        return x;
    }

    private Probe Reduced(Probe nodal, Executor executor)
    {
        var load = HugePages.Zeros(Body.Load.Length);
        for (var i = 0; i < nodal.Indices.Length; i++)
            load[nodal.Indices[i]] = nodal.Weights[i];
        var weights = Space.Project(load, executor);
        var indices = Enumerable.Range(0, weights.Length).Where(i => weights[i] != 0).ToArray();
        return new Probe(indices, Array.ConvertAll(indices, i => weights[i]));
    }

    private sealed record Matrices(
        BorderedMatrix Stiffness,
        BorderedMatrix? Capacity,
        BorderedMatrix? Density,
        ReducedSystem? Mass
    );
}
