using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Time;

/// <summary>Sets generated problems in motion.</summary>
internal static class Motions
{
    /// <summary>The problem with loads, Dirichlet values and gaps that move, over about the time that its body needs to respond.</summary>
    public static Problem Moving(this Scenario scenario, bool hasDensity, int steps)
    {
        var problem = scenario.Problem;
        var length = problem.Grid.Size.Max();
        var end = hasDensity ? 2 * length : 0.5 * length * length;
        double Swing(double time) => Math.Pow(Math.Sin((3 + scenario.Seed % 3) * time / end), 2);

        // The start is u = 0, so the gaps move in from where they allow it.
        BoundaryPiece Moved(BoundaryPiece piece) =>
            piece with
            {
                Value =
                    piece.Kind == BoundaryKind.Contact
                        ? Field.InTime(
                            new TimeTerm(Swing, piece.Value),
                            new TimeTerm(time => 1 - Swing(time), piece.Bound == Bound.Upper ? 0.002 : -0.002)
                        )
                        : Field.InTime(new TimeTerm(Swing, piece.Value)),
            };
        var uneven = Field.Of((x, _) => 1 + x / length);
        return problem with
        {
            Source = Field.InTime(new TimeTerm(time => Math.Sin(5 * time / end), problem.Source)),
            Boundary = [.. problem.Boundary.Select(Moved)],
            Time = new Evolution(end, steps)
            {
                Density = hasDensity ? uneven : 0,
                Capacity = hasDensity ? scenario.Seed % 2 / length : uneven,
            },
        };
    }

    public static ContactPipeline Using(this Scenario scenario, Solver solver) =>
        scenario.Multiscale with
        {
            Method = scenario.Method with { Solver = solver },
        };

    public static TimeState[] States(this ContactPipeline pipeline, Problem problem) =>
        [.. pipeline.Evolve(problem).Select(state => state.Value())];

    public static ProblemFile File(string text) => ProblemFile.Parse(text).Value();

    public static Solution Solve(string text)
    {
        var file = File(text);
        return new ContactPipeline(file.Method).Solve(file.Problem).Value();
    }

    /// <summary>The diagonal of a lumped mass matrix, from its definition.</summary>
    public static double[] Lumped(Grid grid, Field coefficient)
    {
        var values = coefficient.AtCells(grid);
        var share = Enumerable
            .Range(0, grid.Dimension)
            .Aggregate(1.0, (product, axis) => product * grid.Spacing(axis) / 2);
        var diagonal = new double[grid.NodeCount];
        for (var cell = 0; cell < values.Length; cell++)
        for (var corner = 0; corner < 1 << grid.Dimension; corner++)
        {
            var i = cell % grid.Cells[0] + corner % 2;
            var j = cell / grid.Cells[0] % grid.Cells[1] + corner / 2 % 2;
            var k = cell / grid.Cells[0] / grid.Cells[1] + corner / 4;
            diagonal[i + (grid.Cells[0] + 1) * (j + (grid.Cells[1] + 1) * k)] += share * values[cell];
        }
        return diagonal;
    }

    /// <summary>The greatest energy error over the frames, relative to the greatest norm.</summary>
    public static double FrameError(this Solution solution, Solution reference)
    {
        var still = reference.Problem with
        {
            Time = null,
            Source = 0,
            Boundary = [.. reference.Problem.Boundary.Select(piece => piece with { Value = 0 })],
        };
        var exact = reference.Time!.Frames;
        var errors = solution.Time!.Frames.Select((frame, i) => Norms.Energy(still, frame.U.Minus(exact[i].U)).Value());
        return errors.Greatest() / exact.Select(frame => Norms.Energy(still, frame.U).Value()).Greatest();
    }
}
