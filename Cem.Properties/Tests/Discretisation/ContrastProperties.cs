using System.Numerics;
using Cem.Domain;
using Cem.Properties.Tests.Support;
using FsCheck;
using FsCheck.Fluent;
using LanguageExt;

namespace Cem.Properties.Tests.Discretisation;

/// <summary>At any contrast, a result that gives no warning is within twice its tolerance.</summary>
public class ContrastProperties
{
    private const int Cells = 16;
    private const double Tolerance = 1e-4;

    [SeededProperty(60)]
    public Property AResultIsRightOrSaysThatPrecisionHasRunOut() =>
        Prop.ForAll(
            Gen.Choose(6, 20).ToArbitrary(),
            Gen.Choose(10, 90).ToArbitrary(),
            Gen.Choose(0, 999_999).ToArbitrary(),
            (decades, stiffPercent, seed) =>
            {
                // Blocks of two cells a side: a few stiff grains, or a stiff body with a few weak pores.
                var random = new Random(seed);
                bool[] blocks =
                [
                    .. Enumerable.Range(0, Cells * Cells / 4).Select(_ => random.Next(100) < stiffPercent),
                ];
                bool[] isStiff =
                [
                    .. Enumerable
                        .Range(0, Cells * Cells)
                        .Select(cell => blocks[cell % Cells / 2 + cell / Cells / 2 * (Cells / 2)]),
                ];
                var exact = new ExactSample(
                    Cells,
                    [.. isStiff.Select(stiff => BigInteger.Pow(10, stiff ? decades : 0))]
                );
                var unit = seed % 2 == 0 ? 1 : Math.Pow(10, -decades);
                var kappa = Field.Pixels(
                    [Cells, Cells],
                    [.. isStiff.Select(stiff => unit * Math.Pow(10, stiff ? decades : 0))]
                );
                var problem = new Problem(
                    Grid.Unit(Cells, Cells),
                    kappa,
                    0,
                    [
                        BoundaryPiece.Dirichlet(Side.XMin, 1),
                        BoundaryPiece.Contact(Side.XMax, Field.Of((_, y) => ExactSample.Gap(y))),
                    ]
                );
                foreach (var name in EverySolver.All)
                    Judge(
                        name,
                        EverySolver.Pipeline(name, Tolerance).Solve(problem),
                        exact,
                        unit,
                        mustWork: decades <= 10
                    );
            }
        );

    private static void Judge(string name, Fin<Solution> outcome, ExactSample exact, double unit, bool mustWork)
    {
        var said = outcome.Match(solution => string.Join(' ', solution.Warnings), fault => fault.Message);
        if (said.Length > 0)
        {
            Assert.False(mustWork, $"{name}: {said}");
            Assert.Contains("stands for a void, use 0", said, StringComparison.Ordinal);
            return;
        }
        var error = exact.Error(outcome.Value().U);
        var forceError = Math.Abs(outcome.Value().ContactForce / (unit * exact.ContactForce) - 1);
        Assert.True(
            outcome.Value().Converged && error <= 2 * Tolerance && forceError <= 4 * Tolerance,
            $"{name}: error {error}, of the force {forceError}"
        );
    }
}
