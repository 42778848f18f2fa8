using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>The equation of a run's last step on the fine grid, from which its contact conditions and fluxes are read.</summary>
internal sealed record LastStep(Kkt Kkt, FluxBalance Balance)
{
    public static Fin<LastStep> Of(Motion motion, TimeStepper run, Phase last)
    {
        var body = motion.Body;
        var executor = run.Executor;
        var step = last.Step!;
        var grid = run with { Model = motion.Grid };
        var rate = run.Model.Nodal(step.Rate, executor);
        var before = new NodalState(run.Model.Nodal(step.U, executor), rate, last.Contact.Active, last.Gaps.Contact);
        return from start in Starts.At(grid, last.Index - 1, before)
            from load in body.Load.At(last.Time)
            from values in motion.Grid.FixedValues(last.Time)
            from medium in body.Inertia.Medium(run.Job.Session, run.Reaction)
            from boundary in BoundaryAssembly.Assemble(
                medium.Grid,
                Body.Frozen(body.Problem, last.Time).Boundary,
                body.Porous
            )
            let request = grid.Request(
                start with
                {
                    Momentum = motion.Grid.Inertia(rate, executor),
                },
                load,
                values,
                last.Gaps
            )
            let problem = body.Still.Posed(
                medium,
                request.Gaps with
                {
                    DirichletValues = request.Fixed,
                    Flux = [],
                },
                new VolumeLoad(0, request.Load)
            )
            select Read(run, last, problem, last.Gaps with { DirichletValues = values, Flux = boundary.Flux });
    }

    private static LastStep Read(TimeStepper run, Phase last, DiscreteProblem ofIncrement, BoundaryData boundary)
    {
        var body = run.Model.Body;
        var executor = run.Executor;
        var increment = run.Model.Nodal(last.Step!.Increment.Values, executor);
        var u = run.Model.Nodal(last.U, executor);

        // The stationary problem whose load is Au and the step's reactions has the same fluxes.
        var residual = ofIncrement.Matrix.Residual(ofIncrement.Load, increment, executor);
        var load = body.Still.Matrix.Times(u, executor);
        foreach (var node in body.DirichletNodes)
            load[node] += run.ForceShare * residual[node];
        for (var i = 0; i < boundary.Contact.Length; i++)
            load[boundary.Contact[i].Node] +=
                boundary.Contact[i].Sign * last.Contact.Lambda[i] * boundary.Contact[i].Area;
        Vectors.Add(load, -1, MovingLoad.Nodal(body.Medium, boundary.Flux));
        body.Medium.Halo.ClearGhosts(load);
        var balance = FluxBalance.Of(
            body.Still.Posed(body.Medium, boundary, new VolumeLoad(0, load)),
            u,
            last.Contact.Active,
            executor
        );
        var size = run.Model.Magnitude(u);
        return new LastStep(
            ContactConditions.Violations(ofIncrement, last.Step.Increment.Contact, increment, size, balance.EnergyNorm),
            balance
        );
    }
}
