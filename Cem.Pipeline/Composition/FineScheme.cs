using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>The fine-grid solver: the iteration runs on the dense matrix of the contact nodes alone.</summary>
internal sealed record FineScheme(
    Session Session,
    DiscreteProblem Problem,
    Multiplier Multiplier,
    FineFactor Factor,
    FineLoad Load,
    double[]? Lifting
) : Scheme(Session, Problem)
{
    public override bool IsConvex => Multiplier == Multiplier.Residual;

    public override double Blur() => 1;

    public static Fin<Scheme> Start(Session session, DiscreteProblem problem, Multiplier multiplier) =>
        session
            .Memoised<FineFactor>("fine factorisation", [problem.Medium, problem.Boundary.Layout], _ =>
                FineFactor.Of(problem.Matrix, session.Executor)
            )
            .Map<Scheme>(factor =>
            {
                var lifting = problem.Lifting([]);
                var load = session.Timed("fine solve", () =>
                    factor.Condense(
                        lifting is null
                            ? problem.Load
                            : problem.Matrix.Residual(problem.Load, lifting, session.Executor),
                        session.Executor
                    )
                );
                return new FineScheme(session, problem, multiplier, factor, load, lifting);
            });

    public override Fin<Trial> Solve(ImmutableArray<bool> active) =>
        Session
            .Run("fine solve", () => Factor.SolveContact(Load, active, Problem.Gaps, Session.Executor))
            .Map(contact =>
            {
                var v = new Lazy<double[]>(() => Session.Timed("nodal values", () => Expand(contact.Values)));
                var forces = IsConvex ? contact.Forces : Multipliers.Forces(Problem, Multiplier, v.Value);
                return new Trial(Problem.State(active, contact.Values, forces), v, v, 0, this);
            });

    public override Fin<Correction> Correct(double[] residual, ImmutableArray<bool> active)
    {
        var load = Factor.Condense(residual, Session.Executor);
        return Factor
            .SolveContact(load, active, new double[active.Length], Session.Executor)
            .Map(contact => new Correction(Factor.Expand(load, contact.Values, Session.Executor), this));
    }

    private double[] Expand(double[] contactValues)
    {
        var v = Factor.Expand(Load, contactValues, Session.Executor);
        if (Lifting is not null)
            Vectors.Add(v, 1, Lifting);
        return v;
    }
}
