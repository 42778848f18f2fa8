using Cem.Pipeline;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Numerics.Multigrid;
using Cem.Pipeline.Solvers;
using Cem.Properties.Tests.Support;
using FsCheck;
using FsCheck.Fluent;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Properties.Tests.Multigrid;

/// <summary>Multigrid below the pipeline: its product, and the descent on what only time steps and voids bring.</summary>
public unsafe class GridKernelProperties
{
    private static readonly Executor Executor = Executor.Sequential;

    [SeededProperty(25)]
    public Property TheProductEqualsTheTextbooksAtEveryWidth() => Prop.ForAll(Scenario.Arbitrary, generated =>
        {
            // The pipeline leaves out the loose grains of a porous medium, and the textbook does not.
            var scenario = generated with { Porosity = 0, LowerBounds = false };
            var pipeline = new ContactPipeline(new() { Solver = Domain.Solver.Multigrid }) { Executor = Executor };
            var scheme = (MultigridScheme)pipeline.Steps(scenario.Problem).First().Value().Solution.Scheme;
            var matrix = scheme.Descents.Hierarchy.Matrix;
            var u = Vector<double>.Build.Random(matrix.Nodes.Volume, scenario.Seed);
            double[] expected = [.. new Textbook(scenario.Problem).Matrix * u / matrix.Unit];
            foreach (var bits in (int[])[128, 256, 512])
            {
                Measures.Close(expected, Product(matrix.Operator, bits, [.. u]), 1e-13);
                Measures.Close(expected, Product(matrix.Rounded<float>(Executor), bits, [.. u]), 1e-5);
            }
        });

    /// <summary>The mass holds every part, so the voids may cut the solid into any number of them.</summary>
    [SeededProperty(25)]
    public void VoidsMassAndBothBoundsMeetTheKktConditionsFromAnyStart(int seed, bool isSolid)
    {
        var random = new System.Random(seed);
        var cells = isSolid ? new Index3(9, 12, 7) : new Index3(40, 31, 1);
        double[] Draw(int count, Func<double, double> of) =>
            [.. Enumerable.Range(0, count).Select(_ => of(random.NextDouble()))];
        var kappa = Draw(cells.Volume, chance => chance < 0.6 ? 0 : Math.Pow(1e6, random.NextDouble()));
        var stiffness = new GridMatrix(
            cells,
            isSolid ? [1, 2, 1] : [1, 2],
            [kappa, null, null, null, kappa, null, null, null, isSolid ? kappa : null],
            []
        );
        var solid = new ScaledMatrix(stiffness, Executor);
        int[] nodes = [.. Enumerable.Range(0, stiffness.Nodes.Volume)];
        int[] absent = [.. nodes.Where(node => solid.Bound(node) == 0)];
        var hierarchy = new Hierarchy(
            stiffness with
            {
                Diagonal = Draw(nodes.Length, chance => 0.01 + chance),
            },
            absent,
            Executor
        );
        int[] contact = [.. nodes.Where(node => stiffness.Nodes.At(node).Y == 0).Except(absent)];
        var signs = Draw(contact.Length, _ => seed % 2 == 0 ? 1 : -1);
        var obstacle = new Obstacle(contact, Draw(contact.Length, chance => 0.1 * chance), signs);

        // The second load starts from the first one's answer and set, in the same vectors.
        var descent = new ContactDescent(hierarchy, Executor);
        var active = new bool[contact.Length];
        double[]? v = null;
        for (var turn = 0; turn < 2; turn++)
        {
            var load = Draw(nodes.Length, chance => chance - 0.5);
            descent.Start(load, obstacle, new Guess(absent, new double[absent.Length], v));
            active = Settle(descent, obstacle, active);
            v = descent.Values.ToArray();
            var product = Product(hierarchy.Matrix.Operator, 128, v);
            foreach (var node in nodes.Except(absent))
            {
                var force = load[node] - hierarchy.Matrix.Unit * product[node];
                var i = Array.IndexOf(contact, node);
                var isHeld = i >= 0 && active[i];
                Assert.InRange(isHeld ? Math.Min(0, signs[i] * force) : force, -1e-5, 1e-5);
                Assert.True(i < 0 || signs[i] * (v[node] - obstacle.Gaps[i]) <= 1e-9);
                Assert.True(!isHeld || v[node] == obstacle.Gaps[i]);
            }
        }
    }

    private static bool[] Settle(ContactDescent descent, Obstacle obstacle, bool[] active)
    {
        for (var k = 0; k < 50; k++)
        {
            var iterate = descent.Solve(active, 1e-10, mayBreakOff: k < 20);
            if (iterate.IsFeasible)
                return active;
            active =
            [
                .. active.Select(
                    (held, i) =>
                        obstacle.Signs[i] * (held ? iterate.Forces[i] : iterate.Values[i] - obstacle.Gaps[i]) > 0
                ),
            ];
        }
        throw new InvalidOperationException("The active set did not settle.");
    }

    private static double[] Product<T>(GridOperator<T> matrix, int bits, double[] u)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        var narrowed = matrix with { Stencil = Stencil<T>.Of(bits) };
        var input = matrix.NewVector();
        var output = matrix.NewVector();
        Array.ConvertAll(u, Tile<T>.From).CopyTo(input.Span);
        Tiles.For(u.Length, Executor, (from, count) => narrowed.Apply(input.Start, from, count, output.Start + from));
        return Array.ConvertAll(output.Span.ToArray(), Tile<T>.ToDouble);
    }
}
