using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>Sets a run against one on the fine grid, iterate by iterate, as the paper does.</summary>
internal static class Comparisons
{
    public static Fin<Solution> Add(Setup setup, Method referenceMethod, History history, Solution solution) =>
        Reference(setup, referenceMethod).Map(fine => Add(setup.Job, fine, history, solution));

    private static Solution Add(Job job, FineRun fine, History history, Solution solution)
    {
        var rates = RatesOf(job, history.Values);
        Iterate Compared(Iterate iterate, int k) =>
            iterate with
            {
                Errors = ErrorsOf(job, history.Values[k], fine.Values[Math.Min(k, fine.Values.Count - 1)]),
                Rates = k == 0 ? null : rates[k - 1],
                FineRates = k == 0 ? null : fine.Rates.ElementAtOrDefault(k - 1) ?? new Rates(0, 0),
            };
        const string unconverged = "The fine run did not converge, so the errors are against its last iterate.";
        return solution with
        {
            Iterations = [.. history.Iterates.Select(Compared)],
            Comparison = new Comparison(fine.Values[^1].Seal(), ErrorsOf(job, solution.U.Raw(), fine.Values[^1])),
            Warnings = fine.Converged ? solution.Warnings : solution.Warnings.Add(unconverged),
        };
    }

    /// <summary>The reference uses the standard stages, so that a replaced one cannot hide its own error.</summary>
    private static Fin<FineRun> Reference(Setup setup, Method method)
    {
        var job = setup.Job with { Stages = StageSet.Standard, Method = method with { Estimate = false } };
        var key = new ReferenceKey(setup.Problem, method.Solver, method.Multiplier, method.MaxIterations);
        return job.Session.Memoised<FineRun>("fine reference", key, _ =>
            from run in CheckedAnswer.Of(job, keepValues: true)
            let iterates = run.History.Values
            let values = iterates.SetItem(
                iterates.Count - 1,
                run.Problem.Restore(run.Answer.V, run.Answer.Contact.Active)
            )
            select new FineRun(values, RatesOf(job, values), run.Answer.Outcome == Termination.Converged)
        );
    }

    private static Errors ErrorsOf(Job job, double[] u, double[] reference)
    {
        var difference = Vectors.Difference(u, reference);
        return new Errors(
            Ratios.RelativeOrAbsolute(EnergyNorm(job, difference), EnergyNorm(job, reference)),
            Ratios.RelativeOrAbsolute(
                Norms.L2(job.Problem.Medium, difference),
                Norms.L2(job.Problem.Medium, reference)
            ),
            Ratios.RelativeOrAbsolute(NodalNorm(job, difference), NodalNorm(job, reference))
        );
    }

    private static Rates[] RatesOf(Job job, ImmutableList<double[]> values)
    {
        var distances = values
            .Select(u => Vectors.Difference(u, values[^1]))
            .Select(difference => new Rates(EnergyNorm(job, difference), NodalNorm(job, difference)))
            .ToArray();
        return
        [
            .. distances.Zip(distances.Skip(1), (before, after) =>
                new Rates(
                    Ratios.RelativeOrAbsolute(after.Energy, before.Energy),
                    Ratios.RelativeOrAbsolute(after.Nodal, before.Nodal)
                )
            ),
        ];
    }

    private static double EnergyNorm(Job job, double[] u) =>
        job.Problem.Matrix.EnergyNorm(OnSolid(job, u), job.Executor);

    private static double NodalNorm(Job job, double[] u)
    {
        var values = OnSolid(job, u);
        return Math.Sqrt(job.Problem.Medium.Halo.Dot(values, values));
    }

    /// <summary>u with zero in place of the NaNs of the voids.</summary>
    private static double[] OnSolid(Job job, double[] u)
    {
        var medium = job.Problem.Medium;
        var values = medium.HasVoids ? Vectors.Copy(u) : u;
        medium.Parts.FillAbsent(values, 0);
        return values;
    }

    private sealed record ReferenceKey(Problem Problem, Solver Solver, Multiplier Multiplier, int MaxIterations);

    private sealed record FineRun(ImmutableList<double[]> Values, Rates[] Rates, bool Converged) : ISized
    {
        public long Bytes => (long)sizeof(double) * Values.Count * Values[0].Length;
    }
}
