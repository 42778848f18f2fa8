using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>Sets a run against the fine solver's, iterate by iterate, as the paper does.</summary>
internal static class Comparisons
{
    public static Fin<Solution> Add(Setup setup, History history, Solution solution) =>
        Reference(setup)
            .Map(fine =>
            {
                var (matrix, executor) = (setup.Discrete.Matrix, setup.Session.Executor);
                var rates = RatesOf(setup, history.Values);
                Errors Against(double[] u, double[] reference)
                {
                    var difference = Vectors.Difference(u, reference);
                    return new Errors(
                        Ratio(matrix.EnergyNorm(difference, executor), matrix.EnergyNorm(reference, executor)),
                        Ratio(Norms.L2(setup.Problem.Grid, difference), Norms.L2(setup.Problem.Grid, reference)),
                        Ratio(Nodal(difference), Nodal(reference))
                    );
                }
                var iterates = history.Iterates.Select(
                    (iterate, k) =>
                        iterate with
                        {
                            Errors = Against(history.Values[k], fine.Values[Math.Min(k, fine.Values.Length - 1)]),
                            Rates = k == 0 ? null : rates[k - 1],
                            FineRates = k == 0 ? null : (k <= fine.Rates.Length ? fine.Rates[k - 1] : new Rates(0, 0)),
                        }
                );
                return solution with
                {
                    Iterations = [.. iterates],
                    Comparison = new Comparison(fine.Values[^1].Seal(), Against(solution.U.Raw(), fine.Values[^1])),
                    Warnings = fine.Converged
                        ? solution.Warnings
                        : solution.Warnings.Add(
                            "The fine run did not converge, so the errors are against its last iterate."
                        ),
                };
            });

    private static Fin<FineRun> Reference(Setup setup)
    {
        var (method, discrete) = (setup.Method with { Solver = Solver.Fine }, setup.Discrete);
        return setup.Session.Memoised<FineRun>(
            "fine reference",
            [
                discrete.Medium,
                discrete.Boundary.Layout,
                setup.Problem,
                method.Multiplier,
                method.MaxIterations,
                method.C,
                setup.Session.Pipeline.ActiveSet,
            ],
            _ =>
                History
                    .Of(setup with { Method = method }, keepValues: true)
                    .Map(run => new FineRun(
                        run.Values,
                        RatesOf(setup, run.Values),
                        run.Last.Outcome == Termination.Converged
                    ))
        );
    }

    private static Rates[] RatesOf(Setup setup, double[][] values)
    {
        var distances = values
            .Select(u => Vectors.Difference(u, values[^1]))
            .Select(difference => new Rates(
                setup.Discrete.Matrix.EnergyNorm(difference, setup.Session.Executor),
                Nodal(difference)
            ))
            .ToArray();
        return
        [
            .. distances.Zip(distances.Skip(1), (before, after) =>
                new Rates(Ratio(after.Energy, before.Energy), Ratio(after.Nodal, before.Nodal))
            ),
        ];
    }

    private static double Nodal(double[] u) => Math.Sqrt(Vectors.Dot(u, u));

    // Against a zero reference there is no relative error, so the absolute one stands in.
    private static double Ratio(double size, double reference) => reference > 0 ? size / reference : size;

    private sealed record FineRun(double[][] Values, Rates[] Rates, bool Converged) : ISized
    {
        public long Bytes => 8L * Values.Length * Values[0].Length;
    }
}
