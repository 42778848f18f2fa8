using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>A problem in time that is checked and assembled: the body on the fine grid, and its initial fields.</summary>
internal sealed record Motion(GridModel Grid, NodalState Initial)
{
    public Body Body => Grid.Body;

    public static Fin<Motion> Of(Session session, Assembler assembler, Problem problem) =>
        from body in Body.Of(session, assembler, problem)
        from motion in body.Medium.Ranks.Agree(
            Fault.Together(GridModel.Of(body), Starts.Given(body), Fin<Unit>.Succ(default), (grid, initial, _) =>
                Fin<Motion>.Succ(new(grid, initial))
            )
        )
        select motion;

    /// <summary>The stepper of the job's solver, after all its offline stages.</summary>
    public Fin<TimeStepper> Stepper(Job job) =>
        from model in job.Method.Solver == Solver.Multiscale
            ? ReducedModel.Of(job, Grid, Initial.U).Map<Model>(reduced => reduced)
            : Grid
        from stepper in TimeStepper.Of(model, job, Body.Evolution)
        select stepper;

    /// <summary>A run on the fine grid to check another against. It uses the standard stages, so a replaced one cannot hide its error.</summary>
    public Fin<TimeStepper> FineStepper(Job job, Method method, Evolution evolution) =>
        TimeStepper.Of(
            Grid,
            job with
            {
                Stages = StageSet.Standard,
                Method = method with { Estimate = false },
            },
            evolution
        );
}
