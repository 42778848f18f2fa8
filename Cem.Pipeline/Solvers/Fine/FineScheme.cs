using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>The fine-grid solver: the iteration runs on the dense matrix of the contact nodes alone.</summary>
internal sealed record FineScheme(Job Job, FineFactor Factor, FineLoad Load, double[]? Lifting) : Scheme(Job)
{
    public override bool IsConvex => Job.Method.Multiplier == Multiplier.Residual;

    public static FineScheme Of(Job job, FineFactor factor)
    {
        var problem = job.Problem;
        var lifting = problem.Lifting([]);
        double[] Lifted() =>
            lifting is null ? problem.Load : problem.Matrix.Residual(problem.Load, lifting, job.Executor);
        return new FineScheme(
            job,
            factor,
            job.Session.Timed("fine solve", () => factor.Condense(Lifted(), job.Executor)),
            lifting
        );
    }

    public override double ErrorAmplification() => 1;

    public override Fin<LinearSolution> Solve(ImmutableArray<bool> active) =>
        from contact in Session.Run("fine solve", () => Factor.SolveContact(Load, active, Problem.Gaps, Executor))
        let v = new Lazy<double[]>(() => Session.Timed("nodal values", () => Expand(contact.Values)))
        let forces = IsConvex ? contact.Forces : Multipliers.Forces(Problem, Job.Method.Multiplier, v.Value)
        select new LinearSolution(Problem.State(active, contact.Values, forces), v, v, 0, this);

    public override Fin<Correction> Correct(double[] residual, ImmutableArray<bool> active)
    {
        var load = Factor.Condense(residual, Executor);
        return Factor
            .SolveContact(load, active, new double[active.Length], Executor)
            .Map(contact => new Correction(Factor.Expand(load, contact.Values, Executor), this));
    }

    private double[] Expand(double[] contactValues)
    {
        var v = Factor.Expand(Load, contactValues, Executor);
        if (Lifting is not null)
            Vectors.Add(v, 1, Lifting);
        return v;
    }
}
