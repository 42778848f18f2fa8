using Cem.Domain;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>
/// Estimates a solve's peak memory from the sizes alone, for a medium with no repeated cells. Factors that are kept
/// only to save time are left out, as they take what is spare.
/// </summary>
internal static class MemoryNeed
{
    /// <summary>The runtime itself, and the unused ends of slabs.</summary>
    private const double Runtime = 2e8;

    /// <summary>A dense matrix is indexed by an int.</summary>
    private const double MostContactNodes = 46_000;

    /// <summary>Until the <paramref name="contacts"/> are counted, only sides that are contact all over count.</summary>
    public static Error? Fault(Problem problem, Method method, ContactPipeline pipeline, int contacts = 0)
    {
        var (threads, limit, grid) = (pipeline.Executor.Concurrency, pipeline.MemoryLimit, problem.Grid);
        double Need(Method other) => Of(problem, other, threads, contacts);
        var need = Need(method);
        if (Product(grid, axis => grid.Cells[axis] + 1.0) > Grid.MaximumNodes)
            return Domain.Fault.At(
                "cells",
                $"a {grid} grid is too large: it needs about {Words.Gigabytes(need)} of memory, and has more than the limit of {Grid.MaximumNodes} nodes; use fewer cells, or crop the medium"
            );
        var usesFine = method.Solver == Solver.Fine || method.Compare;
        if (need <= limit)
            return usesFine && ContactNodes(problem, contacts) > MostContactNodes
                ? Domain.Fault.At(
                    "cells",
                    $"the fine solver takes at most {MostContactNodes} contact nodes; use the multiscale solver without compare, or fewer cells"
                )
                : null;
        var chosen = Choices.Resolve(new Method(), grid, 1);
        var remedy =
            method.Compare && Need(method with { Compare = false }) <= limit ? "set method.compare = false"
            : method.Solver == Solver.Multiscale
            && method.Layers?.Value > 1
            && Need(method with { Layers = 1 }) <= limit
                ? "use fewer layers, with method.tolerance to keep the accuracy"
            : Need(chosen) <= limit ? $"leave out the [method] table, which needs about {Words.Gigabytes(Need(chosen))}"
            : Fine(problem, contacts) + Nodal(problem, 12) <= limit ? "set method.solver = \"fine\""
            : "use fewer cells, or crop the medium";
        return Domain.Fault.At(
            "cells",
            $"a {grid} grid is too large for this method: it needs about {Words.Gigabytes(need)} of memory, and {Words.Gigabytes(limit)} is available; {remedy}"
        );
    }

    /// <summary>Bytes, for a method whose choices are filled in.</summary>
    public static double Of(Problem problem, Method method, int threads, int contacts)
    {
        var vectors =
            12
            + (method.Compare ? 24 : 0)
            + (
                method.Solver == Solver.Multiscale && (method.Estimate || method.Tolerance is not null)
                    ? 2 * Descent.MostDirections
                    : 0
            );
        return Runtime
            + Nodal(problem, vectors)
            + (method.Solver == Solver.Fine || method.Compare ? Fine(problem, contacts) : 0)
            + (method.Solver == Solver.Multiscale ? Multiscale(problem, method, threads, contacts) : 0);
    }

    private static double Nodal(Problem problem, int vectors) =>
        8
        * Product(problem.Grid, axis => problem.Grid.Cells[axis] + 1.0)
        * (vectors + (problem.Kappa.IsScalar ? 1 : 6));

    private static double Fine(Problem problem, int contacts)
    {
        var grid = problem.Grid;
        var (extent, tile) = (Extent(grid, axis => grid.Cells[axis]), FineFactor.TileWidth(grid.Dimension));
        var (contact, tiles) = (
            ContactNodes(problem, contacts),
            Product(grid, axis => Math.Ceiling((double)grid.Cells[axis] / tile))
        );
        var (factor, work) = Dissection(extent, tile, ContactSides(problem));
        return 8
            * (
                factor
                + work
                + 2 * contact * contact
                + tiles * Cell(Extent(grid, axis => Math.Min(tile, grid.Cells[axis])), 0)
            );
    }

    private static double Multiscale(Problem problem, Method method, int threads, int contacts)
    {
        var (grid, layers) = (problem.Grid, (double)method.Layers!.Value.Value!.Value);
        var (count, cells) = (method.Eigenvectors?.Value ?? 6.0, Product(grid, axis => method.Coarse[axis]));
        double Width(int axis) => (double)grid.Cells[axis] / method.Coarse[axis];

        // The mean number of cells within a distance, clipped to the domain.
        double Within(int axis, double distance) =>
            Math.Min(distance, method.Coarse[axis] - 1) is var d ? 2 * d + 1 - d * (d + 1) / method.Coarse[axis] : 0;
        double Span(int axis) => Within(axis, layers) * Width(axis);
        var members = Product(grid, axis => Within(axis, layers));
        var skeleton = Product(grid, axis => Span(axis) + 1) - members * Product(grid, axis => Width(axis) - 1);
        var liftings = ContactNodes(problem, contacts);
        var basis = (cells * count + liftings) * (skeleton + members * count);
        var near = Product(grid, axis => Within(axis, 2 * layers));
        var matrix = near * count * (cells * count / 2 + liftings);
        var coarse = Dissection(Extent(grid, axis => method.Coarse[axis] / (2 * layers)), 1, 0) is var (entries, fronts)
            ? (entries + fronts) * Math.Pow(1.5 * Math.Pow(2 * layers, grid.Dimension), 2)
            : 0;
        var widest = Extent(grid, axis => Math.Min(2 * layers + 1, method.Coarse[axis]) * Width(axis));
        var (factor, work) = Dissection(widest, Math.Max(1, Width(0)), ContactSides(problem));
        var group = layers >= CellGroups.LeastLayers ? Cell(Extent(grid, axis => 2 * Width(axis)), 0, Width(0)) : 0;

        // What depends on the contact boundary is held for several active sets, and in 3D often for both spaces.
        var renewed = Math.Min(1, liftings * (1.5 * layers + 1) * Width(0) / Product(grid, axis => grid.Cells[axis]));
        var spectral = 6 * Product(grid, axis => Width(axis) + 1) * (count + 8) + Cell(Extent(grid, Width), 0);
        return 8
            * (
                cells * Cell(Extent(grid, Width), count)
                + cells * group
                + (1.1 + (grid.Dimension == 2 ? 2 : 3.5) * renewed) * (basis + matrix)
                + Math.Min(coarse, Math.Pow(cells * count + liftings, 2))
                + Math.Min(threads, cells) * Math.Max(factor + work, spectral)
            );
    }

    /// <summary>The doubles that a condensed cell holds.</summary>
    private static double Cell(double[] extent, double count, double leaf = 2)
    {
        double nodes = 1,
            interior = 1;
        foreach (var width in extent)
            (nodes, interior) = (nodes * (width + 1), interior * (width - 1));
        return Math.Pow(nodes - interior, 2)
            + 2 * nodes * count
            + Dissection(extent, Math.Max(1, leaf), (1 << 2 * extent.Length) - 1).Factor
            + 60;
    }

    /// <summary>
    /// The doubles in the factor and on the stack of a nested dissection down to boxes of the leaf's width. Each level's
    /// boxes are taken as alike, with the mean number of sides that are cuts or are kept.
    /// </summary>
    private static (double Factor, double Work) Dissection(double[] extent, double leaf, int keptSides)
    {
        var (box, pieces, factor, work, boxes) = ((double[])extent.Clone(), new double[extent.Length], 0.0, 0.0, 1.0);
        pieces.AsSpan().Fill(1);
        for (var level = 0; ; level++)
        {
            double volume = 1,
                boundary = 0;
            var longest = 0;
            for (var axis = 0; axis < box.Length; axis++)
                (volume, longest) = (volume * box[axis], box[axis] > box[longest] ? axis : longest);
            for (var axis = 0; axis < box.Length; axis++)
                boundary +=
                    volume
                    / box[axis]
                    * (2 * (pieces[axis] - 1) + int.PopCount(keptSides >> 2 * axis & 3))
                    / pieces[axis];
            work += boundary * boundary * (level == 2 ? 4 : 2);
            if (box[longest] < 1.5 * leaf)
                return (factor, work);
            var pivots = volume / box[longest];
            factor += boxes * pivots * (pivots + boundary);
            (box[longest], pieces[longest], boxes) = (box[longest] / 2, 2 * pieces[longest], 2 * boxes);
        }
    }

    private static int ContactSides(Problem problem)
    {
        var sides = 0;
        foreach (var piece in problem.Boundary.Raw())
            sides |= piece is { Kind: BoundaryKind.Contact, Where: null } ? 1 << (int)piece.Side : 0;
        return sides;
    }

    private static double ContactNodes(Problem problem, int counted)
    {
        var (nodes, sides, cells) = (0.0, ContactSides(problem), problem.Grid.Cells);
        for (var axis = 0; axis < cells.Length; axis++)
            nodes +=
                int.PopCount(sides >> 2 * axis & 3)
                * Product(problem.Grid, other => cells[other] + 1.0)
                / (cells[axis] + 1.0);
        return counted > 0 ? counted : nodes;
    }

    private static double[] Extent(Grid grid, Func<int, double> along) =>
        grid.Dimension == 2 ? [along(0), along(1)] : [along(0), along(1), along(2)];

    private static double Product(Grid grid, Func<int, double> along) =>
        along(0) * along(1) * (grid.Dimension == 3 ? along(2) : 1);
}
