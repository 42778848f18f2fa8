using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>u and its rate at every node, with zero off the solid, and the contact state that goes with them.</summary>
internal sealed record NodalState(double[] U, double[] Rate, ImmutableArray<bool> Active, ContactNode[] Nodes);

/// <summary>The states from which a stepper starts: the problem's own, or one that another run has reached.</summary>
internal static class Starts
{
    /// <summary>The start may pass a gap by this part of their size, as two formulas for one value differ by rounding.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The part of a step over which the rate of the Dirichlet data is taken.</summary>
    private const double ShortTime = 1e-3;

    /// <summary>The initial fields at the nodes, if they are valid.</summary>
    public static Fin<NodalState> Given(Body body)
    {
        var evolution = body.Evolution;
        var medium = body.Medium;
        return from u in NodalField.Everywhere(medium, new NamedField("time.initial", evolution.Initial))
            from velocity in NodalField.Everywhere(medium, new NamedField("time.velocity", evolution.Velocity))
            from rate in body.Dynamics == Dynamics.Waves || Vectors.Magnitude(velocity) == 0
                ? Fin<double[]>.Succ(velocity)
                : Fault.At("time.velocity", "has no meaning without a density; give one, or leave the velocity out")
            from gaps in body.Boundary.Gaps(StartOfData(body)).During(0)
            from values in body.Boundary.Dirichlet.At(StartOfData(body)).During(0)
            from within in body.Dynamics == Dynamics.Static ? u : WithinBounds(body, u, gaps)
            select new NodalState(body.WithDirichlet(within, values), rate, body.Still.Start, gaps.Contact);
    }

    /// <summary>The state at t = 0. The Dirichlet data overrule the initial fields.</summary>
    public static Fin<Phase> First(TimeStepper stepper, NodalState given) => At(stepper, 0, given);

    /// <summary>The nearest state to a nodal one, at a step.</summary>
    public static Fin<Phase> At(TimeStepper stepper, int index, NodalState state)
    {
        var model = stepper.Model;
        var time = stepper.Evolution.TimeAt(index);
        var ofData = index == 0 ? StartOfData(model.Body) : time;
        var phase =
            from fixedValues in model.Ranks.Agree(model.FixedValues(ofData))
            from fixedRates in model.Ranks.Agree(FixedRates(stepper, index, state))
            from given in model.Ranks.Agree(model.Body.Boundary.Gaps(ofData))
            let gaps = TimeStepper.Enforcing(given, state.Nodes)
            from load in stepper.Dynamics == Dynamics.Waves
                ? model.Ranks.Agree(model.Load.At(time))
                : Array.Empty<double>()
            from u in model.NearestState(stepper.Job, state.U, fixedValues, gaps)
            from rate in model.NearestRate(stepper.Job, state.Rate, fixedRates)
            select new Phase
            {
                Index = index,
                Time = time,
                U = u,
                Rate = rate,
                ElasticForce = model.Stiffness(u, stepper.Executor),
                Momentum = model.Inertia(rate, stepper.Executor),
                Load = load,
                Gaps = gaps,
                Contact = new ContactState(
                    state.Active,
                    model.AtContact(u).Seal(),
                    new double[state.Active.Length].Seal()
                ),
            };
        return phase.During(time);
    }

    public static NodalState Nodal(Model model, Phase phase, Executor executor) =>
        new(
            model.Nodal(phase.U, executor),
            model.Nodal(phase.Rate, executor),
            phase.Contact.Active,
            phase.Gaps.Contact
        );

    /// <summary>A sequence of stationary problems has no data before its first step.</summary>
    private static double StartOfData(Body body) => body.Dynamics == Dynamics.Static ? body.Evolution.TimeAt(1) : 0;

    /// <summary>The velocity of the data at the start, and later what the state has, or else the data's last increment.</summary>
    private static Fin<double[]> FixedRates(TimeStepper stepper, int index, NodalState state)
    {
        var model = stepper.Model;
        var tau = stepper.Evolution.StepLength;
        Fin<double[]> Quotient(double from, double to) =>
            from earlier in model.FixedValues(@from)
            from later in model.FixedValues(to)
            select later.Zip(earlier, (a, b) => (a - b) / (to - @from)).ToArray();
        return (index, stepper.Dynamics) switch
        {
            (0, Dynamics.Waves) => from whole in Quotient(0, ShortTime * tau)
            from half in Quotient(0, ShortTime * tau / 2)
            select half.Zip(whole, (a, b) => 2 * a - b).ToArray(),
            (0, _) or (_, Dynamics.Static) => new double[model.Fixed.Length],
            _ when model is GridModel => Array.ConvertAll(model.Fixed, node => state.Rate[node]),
            _ => Quotient(stepper.Evolution.TimeAt(index - 1), stepper.Evolution.TimeAt(index)),
        };
    }

    private static Fin<double[]> WithinBounds(Body body, double[] u, BoundaryData gaps)
    {
        var size = Vectors.Magnitude(u);
        foreach (var node in gaps.Contact.Concat(gaps.SpareBounds.Select(spare => spare.Node)))
            if (node.Penetration(u[node.Node]) > Rounding * Math.Max(size, Math.Abs(node.Gap)))
                return Fault.At(
                    "time.initial",
                    $"violates the bound: it is {Words.Number(u[node.Node])} at {NodalField.Place(body.Medium, node.Node)}, "
                        + $"where u must be at {(node.Bound == Bound.Upper ? "most" : "least")} the gap {Words.Number(node.Gap)}; start within the bound, or let the gap move in from there"
                );
        return u;
    }
}
