using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// The step from one state to the next, as a pure function. It solves a stationary contact problem for d = u₊ − u,
/// so that a large constant in u costs no digits. With v the rate, and F the contact forces:
/// <code>
/// no density (BDF2):    (A + 3C/(2τ)) d + F = b₊ − A u + C v/2
/// density (trapezoid):  (A + 2C/τ + 4M/τ²) d + 2F = b₊ + b − 2A u + 4M v/τ
/// </code>
/// </summary>
/// <param name="Model">The space.</param>
/// <param name="Job">The session, the stages and the method.</param>
/// <param name="Evolution">The steps to take.</param>
/// <param name="Solve">Solves a step's problem.</param>
/// <param name="Accuracy">The relative accuracy to which the first step is iterated.</param>
internal sealed record TimeStepper(Model Model, Job Job, Evolution Evolution, StepSolver Solve, double Accuracy)
{
    /// <summary>Each round of the first step divides its error by three or more.</summary>
    private const int RoundsToRounding = 32;

    /// <summary>A step is solved no more exactly than this, which rounding still allows.</summary>
    private const double TightestTolerance = 1e-10;

    /// <summary>An error that makes a node touch one step sooner is amplified by the stop, so waves are solved this much closer.</summary>
    private const double ImpactMargin = 100;

    private const double Rounding = 1e-12;

    /// <summary>The most rounds of the first step. A run that only measures an error needs few.</summary>
    public int MostRounds { get; init; } = RoundsToRounding;

    public Executor Executor => Job.Session.QuietExecutor;

    public Dynamics Dynamics => Model.Body.Dynamics;

    public Reaction Reaction => ReactionOf(Dynamics, Evolution.StepLength);

    /// <summary>How many times the relative error of one step's solve may be found in u.</summary>
    public double Accumulation => AccumulationOf(Dynamics, Evolution.Steps);

    /// <summary>The force on a held node, as a part of its residual in the step's problem.</summary>
    public double ForceShare => Dynamics == Dynamics.Waves ? 0.5 : 1;

    private double Tau => Evolution.StepLength;

    /// <summary>A stepper whose solves together meet the method's tolerance, if it has one.</summary>
    public static Fin<TimeStepper> Of(Model model, Job job, Evolution evolution)
    {
        var dynamics = model.Body.Dynamics;
        var margin = dynamics == Dynamics.Waves ? ImpactMargin : 1;
        var tolerance = job.Method.Tolerance / (margin * AccumulationOf(dynamics, evolution.Steps));
        var method = job.Method with
        {
            Tolerance = tolerance < TightestTolerance ? TightestTolerance : tolerance,
            Compare = false,
        };
        var accuracy = method is { Solver: Solver.Multigrid, Tolerance: { } ofStep } ? ofStep : Rounding;
        return model
            .Solver(job with { Method = method }, ReactionOf(dynamics, evolution.StepLength))
            .Map(solver => new TimeStepper(model, job, evolution, solver, accuracy));
    }

    /// <summary>The states after this one, each computed when it is asked for. A fault is the last.</summary>
    public IEnumerable<Fin<Phase>> After(Phase start) =>
        start.Index >= Evolution.Steps
            ? []
            : Unfolding.From<Phase, Phase>(start, Next, phase => phase.Index < Evolution.Steps ? phase : null);

    /// <summary>The state at a step that is no earlier than this one.</summary>
    public Fin<Phase> Advance(Phase phase, int index) =>
        phase.Index >= index ? phase : After(phase).Until(next => next.Index >= index);

    public Fin<Phase> Next(Phase now)
    {
        var time = Evolution.TimeAt(now.Index + 1);
        var next =
            from load in Model.Ranks.Agree(Model.Load.At(time, Executor))
            from values in Model.Ranks.Agree(Model.FixedValues(time))
            from given in Model.Ranks.Agree(Model.Body.Boundary.Gaps(time))
            let gaps = Enforcing(given, now.Gaps.Contact)
            from step in now.Index == 0 && Dynamics == Dynamics.Diffusion
                ? EulerStep(now, load, values, gaps)
                : Solved(now, Request(now, load, values, gaps))
            let enforced = Enforcing(gaps, step.Increment.Nodes)
            from stopped in Rate(now, step.Increment, enforced)
            select Following(step, stopped, now.Index + 1, load, enforced);
        return next.During(time);
    }

    /// <summary>The problem for the increment, given the data of the new time.</summary>
    public StepRequest Request(Phase now, double[] load, double[] fixedValues, BoundaryData gaps)
    {
        var rightSide =
            Dynamics == Dynamics.Waves
                ? Sum(new(1, load), new(1, now.Load), new(-2, now.ElasticForce), new(4 / Tau, now.Momentum))
                : Sum(new(1, load), new(-1, now.ElasticForce), new(0.5, now.Momentum));
        var increments = new double[fixedValues.Length];
        for (var i = 0; i < increments.Length; i++)
            increments[i] = fixedValues[i] - now.U[Model.Fixed[i]];
        var guess = Job.Method.Solver == Solver.Multigrid ? Scaled(now.Rate, Tau) : [];
        return new StepRequest(
            rightSide,
            increments,
            Lowered(gaps, Model.AtContact(now.U)),
            new WarmStart(now.Contact.Active, guess)
        )
        {
            Estimates = Job.Method.Estimate && now.Index + 1 == Evolution.Steps,
        };
    }

    /// <summary>The boundary in which each node with two bounds enforces the one that it does among <paramref name="nodes"/>.</summary>
    public static BoundaryData Enforcing(BoundaryData boundary, ContactNode[] nodes) =>
        boundary.SpareBounds.Length == 0
            ? boundary
            : boundary.Enforcing(spare => spare.Node.Bound == nodes[spare.Index].Bound);

    /// <summary>The bounds on what may be added to these contact values.</summary>
    [MethodImpl(Jit.Hot)]
    public static BoundaryData Lowered(BoundaryData gaps, double[] values)
    {
        var contact = new ContactNode[values.Length];
        for (var i = 0; i < contact.Length; i++)
            contact[i] = gaps.Contact[i] with { Gap = gaps.Contact[i].Gap - values[i] };
        var spares = Array.ConvertAll(gaps.SpareBounds, spare =>
            spare with
            {
                Node = spare.Node with { Gap = spare.Node.Gap - values[spare.Index] },
            }
        );
        return gaps with { Contact = contact, SpareBounds = spares };
    }

    private static Reaction ReactionOf(Dynamics dynamics, double tau) =>
        dynamics == Dynamics.Waves ? new Reaction(2 / tau, 4 / (tau * tau)) : new Reaction(1.5 / tau, 0);

    /// <summary>Waves keep every error, diffusion lets them add up in squares, and a stationary step forgets them.</summary>
    private static double AccumulationOf(Dynamics dynamics, int steps) =>
        dynamics switch
        {
            Dynamics.Waves => 2.0 * steps,
            Dynamics.Diffusion => 2 * Math.Sqrt(steps),
            _ => 2,
        };

    private double[] Sum(params Multiple[] terms) => Combination.Sum(terms[0].Vector.Length, Executor, terms);

    private double[] Scaled(double[] x, double scale) => Sum(new Multiple(scale, x));

    private Fin<SolvedStep> Solved(Phase now, StepRequest request) =>
        Solve(request).Map(increment => new SolvedStep(increment, now.U, now.Rate));

    /// <summary>
    /// Implicit Euler is the BDF2 step whose earlier increment is its own. Iterating on that is a contraction, and
    /// spares the first step a matrix of its own.
    /// </summary>
    private Fin<SolvedStep> EulerStep(Phase start, double[] load, double[] fixedValues, BoundaryData gaps)
    {
        Fin<Round> Solving(Round round) =>
            Solved(round.From, Request(round.From, load, fixedValues, Enforcing(gaps, round.From.Gaps.Contact)))
                .Map(step =>
                    round with
                    {
                        Step = step with
                        {
                            Increment = step.Increment with { Cycles = step.Increment.Cycles + round.Cycles },
                        },
                    }
                );
        Round? Repeated(Round round)
        {
            var increment = round.Step!.Increment;
            var rate = Scaled(increment.Values, 1 / Tau);
            var isSettled =
                Model.Magnitude(Vectors.Difference(rate, round.From.Rate)) <= Accuracy * Model.Magnitude(rate);
            if (isSettled || round.Number == MostRounds)
                return null;
            var from = start with
            {
                Rate = rate,
                Momentum = Model.Inertia(rate, Executor),
                Gaps = Enforcing(gaps, increment.Nodes),
                Contact = increment.Contact,
            };
            return new Round(round.Number + 1, from, increment.Cycles);
        }
        return Unfolding
            .From<Round, Round>(new Round(1, start, 0), Solving, Repeated)
            .Until(_ => false)
            .Map(last => last.Step!);
    }

    private Phase Following(SolvedStep step, Stopped stopped, int index, double[] load, BoundaryData gaps)
    {
        var increment = step.Increment;
        var u = Sum(new(1, step.U), new(1, increment.Values));
        var (rate, impulses) = stopped;
        return new Phase
        {
            Index = index,
            Time = Evolution.TimeAt(index),
            U = u,
            Rate = rate,
            ElasticForce = Model.Stiffness(u, Executor),
            Momentum = Model.Inertia(rate, Executor),
            Load = Dynamics == Dynamics.Waves ? load : [],
            Gaps = gaps,
            Contact = Reported(increment.Contact, Model.AtContact(u), impulses, gaps.Contact),
            Step = step,
        };
    }

    /// <summary>With a density v₊ = 2d/τ − v, after which the active nodes are stopped: they move with the obstacle.</summary>
    private Fin<Stopped> Rate(Phase now, Increment increment, BoundaryData gaps)
    {
        if (Dynamics != Dynamics.Waves)
            return new Stopped(Scaled(increment.Values, 1 / Tau), []);
        var velocity = Sum(new(2 / Tau, increment.Values), new(-1, now.Rate));
        if (increment.Contact.ActiveCount == 0)
            return new Stopped(velocity, []);
        var before = Enforcing(now.Gaps, gaps.Contact).Contact;
        var excess = Model.AtContact(velocity);
        for (var i = 0; i < excess.Length; i++)
            excess[i] -= (gaps.Contact[i].Gap - before[i].Gap) / Tau;
        return Model.Stop(velocity, increment.Contact.Active, excess, Executor);
    }

    /// <summary>The contact state in terms of u, with the force F + J/τ.</summary>
    [MethodImpl(Jit.Hot)]
    private ContactState Reported(ContactState ofIncrement, double[] u, double[] impulses, ContactNode[] nodes)
    {
        var lambda = new double[u.Length];
        for (var i = 0; i < u.Length; i++)
        {
            if (!ofIncrement.Active[i])
                continue;
            u[i] = nodes[i].Gap;
            lambda[i] = ForceShare * ofIncrement.Lambda[i];
            if (impulses.Length > 0)
                lambda[i] += nodes[i].Sign * impulses[i] / (Tau * nodes[i].Area);
        }
        return new ContactState(ofIncrement.Active, u.Seal(), lambda.Seal());
    }

    private sealed record Round(int Number, Phase From, int Cycles)
    {
        public SolvedStep? Step { get; init; }
    }
}
