using System.Collections.Immutable;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>The fine grid, on which a step is a stationary problem for the direct solver or for multigrid.</summary>
internal sealed class GridModel(Body body, Probe[] probes) : Model(body)
{
    public override int[] Fixed => Body.DirichletNodes;

    public override Probe[] Probes => probes;

    public override Series Load => Body.Load;

    public static Fin<GridModel> Of(Body body) =>
        Probe.All(body.Medium, body.Evolution).Map(probes => new GridModel(body, probes));

    public override Fin<double[]> FixedValues(double time) => Body.Boundary.Dirichlet.At(time);

    /// <summary>It also brings the ghosts of x up to date.</summary>
    public override double[] Stiffness(double[] x, Executor executor)
    {
        Body.Medium.Halo.Exchange(x);
        return Body.Still.Matrix.Times(x, executor);
    }

    public override double Dot(double[] x, double[] y) => Body.Medium.Halo.Dot(x, y);

    public override double Magnitude(double[] x) => Ranks.Greatest(Vectors.Magnitude(Body.Medium.Halo.Owned(x)));

    public override double[] Inertia(double[] x, Executor executor) =>
        Body.Inertia.Nodal is { } diagonal ? Combination.Product(diagonal, x, executor) : HugePages.Zeros(x.Length);

    public override double[] AtContact(double[] x) => Body.Still.AtContact(x);

    public override double[] Nodal(double[] x, Executor executor) => x;

    public override Fin<double[]> NearestState(Job job, double[] u, double[] fixedValues, BoundaryData gaps) =>
        Body.WithDirichlet(u, fixedValues);

    public override Fin<double[]> NearestRate(Job job, double[] rate, double[] fixedRates) =>
        Body.WithDirichlet(rate, fixedRates);

    public override Fin<StepSolver> Solver(Job job, Reaction reaction)
    {
        var steps = new StepSession(job.Session);
        return Body
            .Inertia.Medium(job.Session, reaction)
            .Map<StepSolver>(medium => request => Solve(job with { Session = steps.Restarted() }, medium, request));
    }

    public override Fin<Stopped> Stop(
        double[] velocity,
        ImmutableArray<bool> active,
        double[] excess,
        Executor executor
    )
    {
        var stopped = Vectors.Copy(velocity);
        var impulses = new double[active.Length];
        var nodes = Body.Still.ContactNodes;
        for (var i = 0; i < nodes.Length; i++)
            if (active[i])
            {
                stopped[nodes[i]] -= excess[i];
                impulses[i] = Body.Inertia.Nodal![nodes[i]] * excess[i];
            }
        return new Stopped(stopped, impulses);
    }

    /// <summary>A step's problem on the medium of its matrix. A part that only contact holds must still be pressed against it.</summary>
    public Fin<DiscreteProblem> Pose(Medium medium, StepRequest request)
    {
        var boundary = request.Gaps with { DirichletValues = request.Fixed, Flux = [] };
        var load = new VolumeLoad(0, request.Load);
        if (Body.Still.IsAnchored)
            return Body.Still.Posed(medium, boundary, load);
        var parts = PartSupport.Of(medium, boundary, load);
        return Array.Find(parts, part => part.Support == Support.None) is { } loose
            ? loose.Fault()
            : DiscreteProblem.Of(medium, boundary, load, Array.ConvertAll(parts, part => part.Support));
    }

    private Fin<Increment> Solve(Job steps, Medium medium, StepRequest request) =>
        from problem in Pose(medium, request)
        let job = steps with
        {
            Problem = problem,
            Method = steps.Method with { Estimate = request.Estimates },
            Start = problem.Levels.AreZero
                ? request.Start
                : request.Start with
                {
                    V = HugePages.Zeros(request.Load.Length),
                },
        }
        from history in History.Of(job, keepValues: false)
        from answer in history.Assess()
        let solved = history.Last.Solution.Scheme.Problem
        select new Increment(
            solved.Levels.AreZero ? answer.V : solved.Levels.AddedTo(answer.V),
            solved.Boundary.Contact,
            answer.Contact,
            answer.Outcome,
            history.Iterates
        )
        {
            Error = answer.Estimate ?? 0,
            Cycles = answer.Cycles ?? 0,
        };
}
