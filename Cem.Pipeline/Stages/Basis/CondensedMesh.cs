using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>Every coarse cell condensed onto the skeleton, the nodes on the coarse grid's lines.</summary>
internal sealed unsafe class CondensedMesh : ISized, ICellwise
{
    // Cells with a Robin face have a Schur complement of their own.
    private readonly Dictionary<int, Block> withRobin = [];

    private CondensedMesh(
        Mesh mesh,
        FineMatrix matrix,
        SpectralSpace? space,
        CondensedCell[] cells,
        int[] computed,
        Arena arena
    )
    {
        Mesh = mesh;
        Matrix = matrix;
        Space = space;
        Cells = cells;
        Computed = computed;
        foreach (var face in matrix.Layout.Robin)
            AddRobin(face, arena);
        Schur = new double*[cells.Length];
        Starts = new int[cells.Length + 1];
        for (var cell = 0; cell < cells.Length; cell++)
        {
            Schur[cell] =
                withRobin.Count > 0 && withRobin.TryGetValue(cell, out var own) ? own.Address : cells[cell].Schur;
            Starts[cell + 1] = Starts[cell] + cells[cell].Count;
            WidestInterior = Math.Max(WidestInterior, cells[cell].Shape.Interior);
        }
        Bytes = arena.Bytes + 20L * cells.Length;
    }

    public Mesh Mesh { get; }

    public FineMatrix Matrix { get; }

    public SpectralSpace? Space { get; }

    public CondensedCell[] Cells { get; }

    /// <summary>Each cell's Schur complement with its Robin terms; valid while this object is alive.</summary>
    public double*[] Schur { get; }

    /// <summary>The number of auxiliary functions before each cell.</summary>
    public int[] Starts { get; }

    public int WidestInterior { get; }

    public int[] Computed { get; }

    public long Bytes { get; }

    public static CondensedMesh Of(
        Mesh mesh,
        FineMatrix matrix,
        SpectralSpace? space,
        CondensedMesh? earlier,
        Executor executor
    )
    {
        var medium = matrix.Medium;
        var arena = new Arena();
        var spectra = space?.Cells.Raw();
        var mass = new WeightedMass(medium, space?.Request.Weight ?? Weight.Uniform);
        if (earlier?.Mesh != mesh || earlier.Space?.Request.Weight != space?.Request.Weight)
            earlier = null;
        var (cells, computed) = DistinctCells.Map(
            mesh,
            medium,
            spectra,
            cell =>
                earlier is not null
                && ReferenceEquals(earlier.Space?.Cells[cell], spectra?[cell])
                && earlier.Matrix.Medium.SameContent(mesh.FineCells(cell), medium, mesh.FineCells(cell).Lower)
                    ? earlier.Cells[cell]
                    : null,
            cell => new CondensedCell(mesh.Shape(cell), medium, mesh.FineCells(cell), spectra?[cell], mass, arena),
            executor
        );
        return new CondensedMesh(mesh, matrix, space, cells, computed, arena);
    }

    /// <summary>The Schur complements of a box of cells, x fastest.</summary>
    [MethodImpl(Jit.Hot)]
    public double** Elements(Box cells, Scratch scratch)
    {
        var elements = (double**)scratch.Take(cells.Extent.Volume);
        var next = elements;
        foreach (var cell in cells.Numbers(Mesh.Counts))
            *next++ = Schur[cell];
        return elements;
    }

    /// <summary>Shares out a nodal load: each node's entry goes to one cell that holds the node.</summary>
    public LocalVector Share(double[] nodal) =>
        [MethodImpl(Jit.Hot)]
        (cell, load) =>
        {
            var shape = Mesh.Shape(cell);
            var at = Mesh.Counts.At(cell);
            fixed (double* source = &nodal[Mesh.Origin(cell)])
                Vectors.Gather(1, shape.Offsets, source, load);
            var shared =
                (at.X + 1 < Mesh.Counts.X ? 1 : 0)
                | (at.Y + 1 < Mesh.Counts.Y ? 2 : 0)
                | (at.Z + 1 < Mesh.Counts.Z ? 4 : 0);
            for (var i = shape.Interior; i < shape.Offsets.Length; i++)
                load[i] = (shape.UpperFaces[i] & shared) == 0 ? load[i] : 0;
            return true;
        };

    /// <summary>Adds a nodal load, condensed, to the skeleton nodes. Returns each cell's own part, as in <see cref="CondensedCell.Condense"/>.</summary>
    /// <param name="nodal">The load.</param>
    /// <param name="skeleton">Nodal values to add to.</param>
    /// <param name="executor">Runs the loop.</param>
    /// <param name="interiors">Gets each cell's interior after its forward sweep, <see cref="WidestInterior"/> apart.</param>
    public double[] Condense(double[] nodal, double* skeleton, Executor executor, double[]? interiors = null)
    {
        var own = new double[Starts[^1] + 1];
        var share = Share(nodal);
        OrderedSum.Add(
            skeleton,
            Cells.Length,
            cell => new Stamp(
                Mesh.Origin(cell),
                Mesh.Shape(cell).Offsets,
                Mesh.Shape(cell).Interior,
                Mesh.Shape(cell).Offsets.Length
            ),
            [MethodImpl(Jit.Hot)]
            (cell, load) =>
            {
                share(cell, load);
                fixed (double* part = &own[Starts[cell]])
                    Cells[cell].Condense(load, part);
                if (interiors is not null)
                    new Span<double>(load, Mesh.Shape(cell).Interior).CopyTo(interiors.AsSpan(cell * WidestInterior));
                return true;
            },
            executor
        );
        return own;
    }

    /// <summary>Fills in the cells' interiors of a function that is known on the skeleton.</summary>
    /// <param name="u">The nodal values.</param>
    /// <param name="load">The load in the interiors, if any.</param>
    /// <param name="coefficients">The weights of the basis functions, if any.</param>
    /// <param name="starts">Where each cell's weights start.</param>
    /// <param name="executor">Runs the loop.</param>
    /// <param name="cells">The cells to fill in, if not all.</param>
    public void Expand(
        double[] u,
        LocalVector? load,
        double[]? coefficients,
        int[]? starts,
        Executor executor,
        int[]? cells = null
    )
    {
        executor.For(cells?.Length ?? Cells.Length, ExpandCell);

        [MethodImpl(Jit.Hot)]
        void ExpandCell(int index)
        {
            using var scratch = Scratch.Open();
            var cell = cells?[index] ?? index;
            var shape = Mesh.Shape(cell);
            var x = scratch.Zeros(shape.Offsets.Length);
            var loaded = load is not null && load(cell, x);
            fixed (
                double* nodal = &u[Mesh.Origin(cell)],
                    weights = coefficients
            )
            {
                Vectors.Gather(1, shape.Offsets.AsSpan(shape.Interior), nodal, x + shape.Interior);
                if (!loaded && IsQuiet(x + shape.Interior, shape.Surface, weights, starts, cell))
                    return;
                Cells[cell].Expand(x, loaded, weights is null ? null : weights + starts![cell]);
                for (var i = 0; i < shape.Interior; i++)
                    nodal[shape.Offsets[i]] = x[i];
            }
        }
    }

    /// <summary>The same for the interiors that <see cref="Condense"/> kept, which saves sweeping them again.</summary>
    public void ExpandSwept(double[] u, double[] interiors, Executor executor) =>
        executor.For(Cells.Length, [MethodImpl(Jit.Hot)] (cell) =>
        {
            using var scratch = Scratch.Open();
            var shape = Mesh.Shape(cell);
            var x = scratch.Take(shape.Offsets.Length);
            interiors.AsSpan(cell * WidestInterior, shape.Interior).CopyTo(new Span<double>(x, shape.Interior));
            fixed (double* nodal = &u[Mesh.Origin(cell)])
            {
                Vectors.Gather(1, shape.Offsets.AsSpan(shape.Interior), nodal, x + shape.Interior);
                Cells[cell].Expand(x, loaded: false, null);
                for (var i = 0; i < shape.Interior; i++)
                    nodal[shape.Offsets[i]] = x[i];
            }
        });

    private static bool IsQuiet(double* trace, int length, double* weights, int[]? starts, int cell) =>
        Vectors.Magnitude(new(trace, length)) == 0
        && (weights is null || Vectors.Magnitude(new(weights + starts![cell], starts[cell + 1] - starts[cell])) == 0);

    private void AddRobin(FaceTerm face, Arena arena)
    {
        var cell = Mesh.CellAt(face.Cell);
        var shape = Mesh.Shape(cell);
        if (!withRobin.TryGetValue(cell, out var schur))
        {
            withRobin[cell] = schur = arena.Take(shape.Surface * shape.Surface);
            new ReadOnlySpan<double>(Cells[cell].Schur, schur.Length).CopyTo(schur.Span);
        }
        var positions = shape.Plan.Positions(shape.Extent.Number(face.Cell - Mesh.FineCells(cell).Lower));
        for (var entry = 0; entry < face.Values.Length; entry++)
            if (face.Values[entry] != 0)
                schur.Span[
                    (positions[entry / positions.Length] - shape.Interior) * shape.Surface
                        + positions[entry % positions.Length]
                        - shape.Interior
                ] += face.Values[entry];
    }
}
