using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Staging;

/// <summary>The patch solution for each coarse cell's share of the data.</summary>
/// <param name="Request">What they were made for.</param>
/// <param name="Cells">One for each coarse cell; null where its share is zero.</param>
/// <param name="Computed">The cells that were not taken over from earlier correctors.</param>
internal sealed unsafe record PatchCorrectors(CorrectorRequest Request, PatchCorrectors.Cell?[] Cells, int[] Computed)
{
    public static Fin<Correctors> Solve(CorrectorRequest request, Executor executor)
    {
        var problem = request.Problem;
        var patches = request.Basis.Patches;
        if (!patches.Condensed.Matrix.SameAs(problem.Matrix))
            return Fault.At("correctors", "need a basis for the problem's grid, κ and kinds of boundary");
        var lifting = request.Lifting();
        if (lifting is null && problem.Flux.Length == 0 && !request.SourceCorrector)
            return Correctors.Of([]);

        var parts = SolveCells(
            request,
            new CellLoads(problem, patches.Mesh, lifting, request.SourceCorrector),
            executor
        );
        var values = Sum(
            patches,
            (cell, trace) => Copy(parts.Cells[cell]?.Trace, trace),
            (cell, load) => Copy(parts.Cells[cell]?.Load, load),
            executor
        );
        if (lifting is not null)
            Vectors.Add(values, 1, lifting);
        return new Correctors(values, parts);
    }

    /// <summary>The sum of the patch solutions for a residual that is shared out among the cells.</summary>
    public static double[] OfResidual(Basis basis, double[] residual, FactorKeeping factors, Executor executor)
    {
        var patches = basis.Patches;
        var solver = factors.For(patches);
        var share = patches.Condensed.Share(residual);
        return Sum(patches, Trace, share, executor);

        bool Trace(int cell, double* trace)
        {
            using var scratch = Scratch.Open();
            var load = scratch.Take(patches.Mesh.Shape(cell).Offsets.Length);
            share(cell, load);
            solver.SolveCellLoad(cell, load, basis.Held, trace);
            return true;
        }
    }

    private static PatchCorrectors SolveCells(CorrectorRequest request, CellLoads loads, Executor executor)
    {
        var basis = request.Basis;
        var solver = request.Factors.For(basis.Patches);
        var earlier = request.Earlier?.Parts is { } last && last.HasSameData(request) ? last : null;
        bool IsUnchanged(int cell) =>
            earlier is not null && basis.Patches[cell].Agrees(basis.Held, earlier.Request.Basis.Held);
        var cells = executor.Map(basis.Patches.Count, cell =>
            IsUnchanged(cell) ? earlier!.Cells[cell] : SolveCell(solver, basis.Held, cell, loads.Of(cell))
        );
        var computed = Array.FindAll(basis.Patches.All, cell => cells[cell] is not null && !IsUnchanged(cell));
        return new PatchCorrectors(request with { Earlier = null }, cells, computed);
    }

    private bool HasSameData(CorrectorRequest other) =>
        Request.Problem == other.Problem
        && Request.Basis.Patches == other.Basis.Patches
        && Request.Basis.Space == other.Basis.Space
        && Request.SourceCorrector == other.SourceCorrector;

    private static Cell? SolveCell(PatchSolver solver, bool[] held, int cell, double[]? load)
    {
        if (load is null)
            return null;
        var trace = new double[solver.Patches[cell].Tree.Size];
        fixed (
            double* condensed = Vectors.Copy(load),
                target = trace
        )
            solver.SolveCellLoad(cell, condensed, held, target);
        return new Cell(load, trace);
    }

    private static double[] Sum(Patches patches, LocalVector traces, LocalVector loads, Executor executor)
    {
        var values = HugePages.Zeros(patches.Mesh.Nodes.Volume);
        fixed (double* skeleton = values)
            OrderedSum.Add(skeleton, patches.Count, cell => patches[cell].Stamp, traces, executor);
        patches.Condensed.Expand(values, loads, null, null, executor);
        return values;
    }

    private static bool Copy(double[]? source, double* target)
    {
        source?.CopyTo(new Span<double>(target, source.Length));
        return source is not null;
    }

    /// <summary>A cell's load, and the trace of its solution on the patch's skeleton.</summary>
    internal sealed record Cell(double[] Load, double[] Trace);
}
