using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Staging;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Composition;

/// <summary>What a second solve reuses, and how lazy a pipeline is.</summary>
public class MemoTests
{
    private static readonly double[] Pixels =
    [
        .. Enumerable.Range(0, 60 * 35).Select(cell => 2 + Math.Sin(0.37 * cell * cell)),
    ];
    private static readonly Method Named = new()
    {
        Coarse = [12, 7],
        Eigenvectors = 3,
        Layers = 2,
        Estimate = false,
    };

    private static readonly Problem Rectangle = new(
        new Grid([60, 35], [1.2, 0.7]),
        Field.Pixels([60, 35], [.. Pixels]),
        Field.Of((x, _) => Math.Cos(4 * x)),
        [BoundaryPiece.Dirichlet(Side.YMax, 0), BoundaryPiece.Contact(Side.YMin, 0)]
    );

    [Theory]
    [InlineData(Solver.Multiscale)]
    [InlineData(Solver.Fine)]
    public void ANewSourceOrGapReusesEveryFactorisation(Solver solver)
    {
        var pipeline = new ContactPipeline(Named with { Solver = solver, Space = Space.Fixed });
        var loads = pipeline.SolveEach(Rectangle, [Rectangle.Source, 1]).Select(solution => solution.Value()).ToArray();
        var gap = pipeline
            .Solve(Rectangle with { Boundary = [Rectangle.Boundary[0], BoundaryPiece.Contact(Side.YMin, 0.01)] })
            .Value();
        string[] offline =
        [
            "medium",
            "mesh",
            "spectral space",
            "condensation",
            "basis",
            "reduced matrix",
            "fine factorisation",
        ];
        Assert.Contains(offline[1..], loads[0].Ran);
        Assert.DoesNotContain(offline, stage => loads[1].Ran(stage) || gap.Ran(stage));
        Assert.All(loads[1].Iterations, iterate => Assert.Equal(0, iterate.PatchesSolved));
        Assert.Equal<double>(
            new ContactPipeline(pipeline.Method).Solve(Rectangle with { Source = 1 }).Value().U,
            loads[1].U
        );
    }

    [Fact]
    public void NewLayersReuseTheSpectraAndTheFineReference()
    {
        var pipeline = new ContactPipeline(Named with { Compare = true });
        pipeline.Solve(Rectangle).Value();
        var second = (pipeline with { Method = pipeline.Method with { Layers = 3 } }).Solve(Rectangle).Value();
        Assert.Equal(
            (false, false, true),
            (second.Ran("spectral space"), second.Ran("condensation"), second.Ran("basis"))
        );

        Assert.DoesNotContain(second.Trace.Stages, run => run.Stage == "fine reference");
    }

    [Fact]
    public void TheReferenceNeverCallsAReplacedStage()
    {
        var proposals = 0;
        var counting = new ContactPipeline(Named with { Compare = true })
        {
            ActiveSet = (request, executor) => Pipeline.Stages.ActiveSet(request, executor).Do(_ => proposals++),
        };
        var solution = counting.Solve(Rectangle).Value();

        // The last iterate is judged twice.
        Assert.Equal(solution.Iterations.Length + 1, proposals);
    }

    [Fact]
    public void FieldsThatCaptureALoopVariableAreNotConfused()
    {
        var pipeline = new ContactPipeline(Named);
        for (var k = 1; k <= 3; k++)
        {
            var boundary = BoundaryPiece.Dirichlet(Side.YMax, Field.Of((_, _, _) => -k));
            var captured = new Problem(
                Rectangle.Grid,
                Field.Of((_, _, _) => 1 + k),
                Field.Of((_, _, _) => k),
                [boundary]
            );
            var plain = new Problem(Rectangle.Grid, 1 + k, k, [boundary with { Value = -k }]);
            Assert.Equal<double>(new ContactPipeline(Named).Solve(plain).Value().U, pipeline.Solve(captured).Value().U);
        }
    }

    [Fact]
    public void StagesThatCaptureALoopVariableAreNotConfused()
    {
        var pipeline = new ContactPipeline(Named);
        for (var k = 1; k <= 3; k++)
        {
            var replaced = pipeline with
            {
                SpectralSpace = (request, executor) =>
                    Pipeline.Stages.SpectralSpace(request with { Eigenvectors = k }, executor),
            };
            Assert.Equal(12 * 7 * k, replaced.Solve(Rectangle).Value().Multiscale!.Unknowns);
        }
    }

    [Theory]
    [InlineData(Space.Rebuilt)]
    [InlineData(Space.Fixed)]
    public void OneChangedPixelRenewsOneCellAndThePatchesThatHoldIt(Space space)
    {
        var pipeline = new ContactPipeline(Named with { Space = space });
        pipeline.Solve(Rectangle).Value();

        // The pixel (52, 8) lies in the coarse cell (10, 1).
        var changed = Rectangle with
        {
            Kappa = Field.Pixels([60, 35], [.. Pixels.Select((value, cell) => cell == 8 * 60 + 52 ? 500 : value)]),
        };
        var solution = pipeline.Solve(changed).Value();
        Assert.Equal([22], solution.CellsOf("spectral space"));
        Assert.Equal([22], solution.CellsOf("condensation"));
        var patches = from y in Enumerable.Range(0, 4) from x in Enumerable.Range(8, 4) select 12 * y + x;
        Assert.Equal(patches, solution.Trace.Stages.First(run => run.Stage == "basis").Cells);
        Assert.Equal(16, solution.Iterations[0].PatchesSolved);
        Assert.Equal<double>(new ContactPipeline(pipeline.Method).Solve(changed).Value().U, solution.U);
    }

    [Fact]
    public void AnIterationRenewsOnlyPatchesThatHoldAChangedNode()
    {
        var steps = new ContactPipeline(Named).Steps(Rectangle).Select(step => step.Value()).ToArray();
        Assert.True(steps.Length > 3);
        foreach (var (before, after) in steps.Zip(steps.Skip(1)))
        {
            var changed = Enumerable
                .Range(0, 61)
                .Where(node => before.Iterate.Contact.Active[node] != after.Iterate.Contact.Active[node])
                .ToArray();
            Assert.NotEmpty(after.Basis!.Renewed);
            Assert.All(after.Basis.Renewed, cell =>
                Assert.True(
                    cell / 12 <= 2 && changed.Any(node => node >= 5 * (cell % 12 - 2) && node <= 5 * (cell % 12 + 3))
                )
            );
            Assert.Same(before.SpectralSpace, after.SpectralSpace);
            Assert.Same(((BlockMatrix)before.ReducedMatrix!).Rows[^1], ((BlockMatrix)after.ReducedMatrix!).Rows[^1]);
        }
    }

    [Fact]
    public void EqualCellsShareOneEigenproblem() =>
        Assert.Single(new ContactPipeline(Named).Solve(Rectangle with { Kappa = 3 }).Value().CellsOf("spectral space"));

    [Fact]
    public void IteratesAreComputedOnlyWhenAskedFor()
    {
        var solves = 0;
        var pipeline = new ContactPipeline(Named)
        {
            ReducedSolve = (request, executor) => Pipeline.Stages.ReducedSolve(request, executor).Do(_ => solves++),
        };
        var steps = pipeline.Steps(Rectangle);
        Assert.Equal((0, 0), (solves, pipeline.Memo.Bytes));
        Assert.Null(steps.Take(2).Last().Value().Outcome);
        Assert.Equal(2, solves);
    }

    [Fact]
    public void ThreadsThatShareAMemoComputeAStageOnce()
    {
        var spectra = 0;
        var pipeline = new ContactPipeline(Named)
        {
            SpectralSpace = (request, executor) =>
                Pipeline.Stages.SpectralSpace(request, executor).Do(_ => Interlocked.Increment(ref spectra)),
        };
        var solutions = Executor.Threads(6).Map(12, i => pipeline.Solve(Rectangle with { Source = 1 + i % 2 }).Value());
        Assert.Equal(1, spectra);
        Assert.All(solutions.Index(), solution =>
            Assert.Equal<double>(solutions[solution.Index % 2].U, solution.Item.U)
        );
    }

    [Fact]
    public void TheMemoStaysWithinItsCapacity()
    {
        const long capacity = 6_000_000;
        var pipeline = new ContactPipeline(Named) { Memo = new Memo(capacity) };
        for (var seed = 0; seed < 8; seed++)
        {
            pipeline
                .Solve(Rectangle with { Kappa = Field.Pixels([60, 35], [.. Pixels.Select(value => value + seed)]) })
                .Value();
            Assert.InRange(pipeline.Memo.Bytes, 1, capacity);
        }
        Assert.True(pipeline.Solve(Rectangle).Value().Ran("spectral space"));
    }

    [Fact]
    public void CancellationStopsInsideAStageAndLeavesTheMemoUsable()
    {
        using var source = new CancellationTokenSource();
        var reports = new List<StageProgress>();
        var pipeline = new ContactPipeline(Named) { Executor = Executor.Sequential };
        var cancelling = pipeline with
        {
            Progress = progress =>
            {
                reports.Add(progress);
                if (progress.Stage == "spectral space")
                    source.Cancel();
            },
        };
        Assert.Throws<OperationCanceledException>(() => cancelling.Solve(Rectangle, source.Token));
        Assert.Equal(new StageProgress("spectral space", 2, 84), reports[^1]);
        Assert.Equal<double>(
            new ContactPipeline(Named).Solve(Rectangle).Value().U,
            pipeline.Solve(Rectangle).Value().U
        );
    }
}
