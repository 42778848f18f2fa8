using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;

namespace Cem.Pipeline;

/// <summary>The state of a problem in time after one step. It never changes, and a run can go on from it.</summary>
public sealed class TimeState
{
    private readonly Lazy<double[]> u;
    private readonly Lazy<double[]> velocity;

    /// <summary>The executor computes the nodal values when they are read, which may be after the run was cancelled.</summary>
    internal TimeState(TimeStepper stepper, Phase phase, Executor executor)
    {
        var model = stepper.Model;

        Stepper = stepper;
        Phase = phase;
        u = new(() => Shown(model.Nodal(phase.U, executor), isU: true));
        velocity = new(() => Shown(model.Nodal(phase.Rate, executor), isU: false));
        var kinetic = model.Body.Dynamics == Dynamics.Waves ? model.Dot(phase.Rate, phase.Momentum) : 0;
        Figures = new HistoryRow(
            phase.Time,
            Math.Max(0, model.Dot(phase.U, phase.ElasticForce) + kinetic) / 2,
            model.Ranks.Sum(phase.ContactForce),
            (int)model.Ranks.Sum(phase.Contact.ActiveCount),
            Array.ConvertAll(model.Probes, probe => model.Ranks.Sum(probe.Read(phase.U))).Seal()
        );
    }

    /// <summary>The number of the step, from 1.</summary>
    public int Step => Phase.Index;

    /// <summary>The time, the energy, the contact force and the probes.</summary>
    public HistoryRow Figures { get; }

    /// <summary>The nodal values, computed when first read; NaN at the nodes that touch no solid cell.</summary>
    public ImmutableArray<double> U => u.Value.Seal();

    /// <summary>u_t at the nodes, computed when first read. Without a density it is the last increment over the step's length.</summary>
    public ImmutableArray<double> Velocity => velocity.Value.Seal();

    /// <summary>The contact nodes, with the gaps of this time.</summary>
    public ImmutableArray<ContactNode> ContactNodes => Phase.Gaps.Contact.Seal();

    /// <summary>The state of each contact node. With a density, λ includes the impulse that stopped the node.</summary>
    public ContactState Contact => Phase.Contact;

    /// <summary>Why this step's active-set iteration ended.</summary>
    public Termination Outcome => Phase.Step!.Increment.Outcome;

    internal TimeStepper Stepper { get; }

    internal Model Model => Stepper.Model;

    internal Phase Phase { get; }

    private double[] Shown(double[] nodal, bool isU)
    {
        var values = Vectors.Copy(nodal);
        var body = Model.Body;
        body.Medium.Parts.FillAbsent(values, double.NaN);
        if (!isU)
            return values;

        // Sums of increments meet the prescribed values only to rounding.
        var prescribed = body.Boundary.Dirichlet.At(Phase.Time).ThrowIfFail();
        for (var i = 0; i < prescribed.Length; i++)
            values[body.DirichletNodes[i]] = prescribed[i];
        for (var i = 0; i < Phase.Gaps.Contact.Length; i++)
            values[Phase.Gaps.Contact[i].Node] = Contact.U[i];
        return values;
    }
}
