using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline;

/// <summary>The input of the corrector stage.</summary>
public sealed record CorrectorRequest
{
    internal CorrectorRequest(DiscreteProblem problem, Basis basis, Retention retention) =>
        (Problem, Basis, Retention) = (problem, basis, retention);

    /// <summary>The basis, whose patches the correctors use.</summary>
    public Basis Basis { get; }

    /// <summary>Whether each cell's volume load is corrected too.</summary>
    public bool SourceCorrector { get; init; }

    /// <summary>The constant that is taken out of u before solving: the middle of the Dirichlet data.</summary>
    public double Level => Problem.Level;

    internal DiscreteProblem Problem { get; }

    internal Retention Retention { get; }

    /// <summary>The last iterate's correctors, which are taken over for patches that did not change.</summary>
    internal Correctors? Earlier { get; init; }
}

/// <summary>The sum n of the lifted boundary data and all the cells' correctors; u = level + n + Ψw.</summary>
public sealed unsafe class Correctors : ICellwise
{
    private readonly CellCorrector?[] cells;
    private readonly int[] computed;

    private Correctors(CorrectorRequest? request, double[] values, CellCorrector?[] cells, int[] computed) =>
        (Basis, SourceCorrector, Values, this.cells, this.computed) = (
            request?.Basis,
            request?.SourceCorrector ?? false,
            values.Seal(),
            cells,
            computed
        );

    /// <summary>The nodal values of n; empty if n is zero.</summary>
    public ImmutableArray<double> Values { get; }

    private Basis? Basis { get; }

    private bool SourceCorrector { get; }

    int[] ICellwise.Computed => computed;

    /// <summary>Your own n. It must be g − level on Dirichlet nodes; on held nodes, gap − level in the rebuilt space and 0 in the fixed one.</summary>
    public static Correctors Of(ImmutableArray<double> values) => new(null, values.Raw(), [], []);

    internal static Correctors Solve(CorrectorRequest request, Executor executor)
    {
        var (problem, basis, patches) = (request.Problem, request.Basis, request.Basis.Patches);
        var lifting = problem.Lifting(basis.Space == Space.Rebuilt ? basis.Held.Seal() : []);
        if (lifting is null && problem.Flux.Length == 0 && !request.SourceCorrector)
            return new Correctors(null, [], [], []);
        var earlier =
            request.Earlier is { Basis: { } old } last
            && old.Patches == patches
            && old.Space == basis.Space
            && last.SourceCorrector == request.SourceCorrector
                ? last
                : null;
        var loads = new CellLoads(problem, patches.Mesh, lifting, request.SourceCorrector);
        bool IsKept(int cell) => earlier is not null && earlier.Basis!.Cells[cell] == basis.Cells[cell];
        var cells = executor.Map(patches.Count, cell =>
            IsKept(cell) ? earlier!.cells[cell] : SolveCell(request, cell, loads.Of(cell))
        );
        var values = Sum(
            patches,
            (cell, trace) => Copy(cells[cell]?.Trace, trace),
            (cell, load) => Copy(cells[cell]?.Load, load),
            executor
        );
        if (lifting is not null)
            Vectors.Add(values, 1, lifting);
        return new Correctors(
            request,
            values,
            cells,
            [.. Enumerable.Range(0, cells.Length).Where(cell => cells[cell] is not null && !IsKept(cell))]
        );
    }

    /// <summary>The sum of the patch solutions for a residual that is shared out among the cells.</summary>
    internal static double[] OfResidual(Basis basis, double[] residual, Retention retention, Executor executor)
    {
        var (patches, share) = (basis.Patches, basis.Patches.Condensed.Share(residual));
        return Sum(patches, Trace, share, executor);

        bool Trace(int cell, double* trace)
        {
            using var scratch = Scratch.Open();
            var load = scratch.Take(patches.Mesh.Shape(cell).Offsets.Length);
            share(cell, load);
            patches.SolveCellLoad(cell, load, basis.Held, retention, trace);
            return true;
        }
    }

    private static double[] Sum(Patches patches, CellLoad traces, CellLoad loads, Executor executor)
    {
        var values = HugePages.Zeros(patches.Mesh.Nodes.Volume);
        fixed (double* skeleton = values)
            OrderedSum.Add(skeleton, patches.Count, cell => patches[cell].Stamp, traces, executor);
        patches.Condensed.Expand(values, loads, null, null, executor);
        return values;
    }

    private static CellCorrector? SolveCell(CorrectorRequest request, int cell, double[]? load)
    {
        if (load is null)
            return null;
        var trace = new double[request.Basis.Patches[cell].Tree.Size];
        fixed (
            double* condensed = Vectors.Copy(load),
                target = trace
        )
            request.Basis.Patches.SolveCellLoad(cell, condensed, request.Basis.Held, request.Retention, target);
        return new CellCorrector(load, trace);
    }

    private static bool Copy(double[]? source, double* target)
    {
        source?.CopyTo(new Span<double>(target, source.Length));
        return source is not null;
    }

    private sealed record CellCorrector(double[] Load, double[] Trace);

    /// <summary>Each coarse cell's own faces' loads, its volume load if wanted, and minus its share of A·lifting.</summary>
    private sealed class CellLoads(DiscreteProblem problem, Mesh mesh, double[]? lifting, bool withSource)
    {
        private readonly ILookup<int, FaceTerm> flux = problem.Flux.ToLookup(face => mesh.CellAt(face.Cell));
        private readonly ILookup<int, FaceTerm> robin = problem.Boundary.Layout.Robin.ToLookup(face =>
            mesh.CellAt(face.Cell)
        );

        /// <summary>The load in the order of the cell's positions; null if it is zero.</summary>
        public double[]? Of(int cell)
        {
            using var scratch = Scratch.Open();
            var (box, shape) = (mesh.FineCells(cell), mesh.Shape(cell));
            var size = shape.Offsets.Length;
            double* local = scratch.Zeros(size),
                lifted = scratch.Take(size);
            var load = new Span<double>(local, size);
            if (withSource)
                VolumeLoad.Add(mesh.Grid, problem.Volume.Source, box, load, shape.Nodes);
            foreach (var face in flux[cell])
                for (var corner = 0; corner < face.Values.Length; corner++)
                    load[shape.Nodes.Number(face.Cell - box.Lower + Index3.Corner(corner))] += face.Values[corner];
            if (lifting is not null)
            {
                fixed (double* nodal = lifting)
                    Vectors.Gather(1, mesh.NodesOf(cell).AsSpan(), nodal, lifted);
                var values = new ReadOnlySpan<double>(lifted, size);
                if (Vectors.Magnitude(values) > 0)
                    problem.Matrix.AddStiffness(box, load, -1, values, shape.Nodes);
                foreach (var face in robin[cell])
                    problem.Matrix.AddRobin(
                        face,
                        load[shape.Nodes.Number(face.Cell - box.Lower)..],
                        -1,
                        values[shape.Nodes.Number(face.Cell - box.Lower)..],
                        shape.Nodes
                    );
            }
            if (Vectors.Magnitude(load) == 0)
                return null;
            var ordered = new double[size];
            fixed (double* target = ordered)
                Vectors.Gather(1, shape.Plan.Nodes, local, target);
            return ordered;
        }
    }
}
