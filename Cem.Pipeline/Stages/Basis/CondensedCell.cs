using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// B = A + PPᵀ on one coarse cell, with the interior I condensed onto the surface Γ, once for every patch.
/// With A_II = LLᵀ: W = L⁻¹P_I, Q = P_Γ − A_ΓI A_II⁻¹ P_I, D = 1 + WᵀW, and the Schur complement is S_A + Q D⁻¹ Qᵀ.
/// A cell with no auxiliary functions is plain static condensation, which the fine solver uses.
/// Vectors are in the order of the shape's positions: the interior, then the surface.
/// </summary>
internal sealed unsafe class CondensedCell
{
    private readonly Condensation interior;
    private readonly Block data;

    [MethodImpl(Jit.Hot)]
    public CondensedCell(
        CellShape shape,
        Medium medium,
        Box box,
        CellSpectrum? spectrum,
        WeightedMass mass,
        Arena arena
    )
    {
        using var scratch = Scratch.Open();
        Shape = shape;
        Count = spectrum?.Eigenvalues.Length ?? 0;
        var size = shape.Offsets.Length;
        var surface = shape.Surface;
        data = arena.Take(surface * surface + (size + Count) * Count);
        var stiffness = scratch.Take((long)box.Extent.Volume * medium.Terms[0].Stiffness.Length);
        medium.Stiffness(box, stiffness);
        interior = Condensation.Stored(shape.Plan.Tree, shape.Plan.Sum(stiffness, scratch), Schur, arena);
        if (spectrum is not null && Count > 0)
            AddAuxiliary(spectrum.Vectors.Raw(), mass.Elements(box, scratch));
        Vectors.Mirror(surface, Schur);
    }

    public CellShape Shape { get; }

    /// <summary>l, the number of auxiliary functions.</summary>
    public int Count { get; }

    public int SkippedPivots => interior.SkippedPivots;

    /// <summary>The full Schur complement of B on the surface.</summary>
    public double* Schur => data.Address;

    /// <summary>Q D⁻¹: column a is the condensed load of basis function a.</summary>
    public Columns SurfaceLoads => InteriorLoads.From(Shape.Interior, 0);

    /// <summary>D⁻¹.</summary>
    public Columns Inverse => new(InteriorLoads.From(0, Count).Start, Count);

    /// <summary>W.</summary>
    private Columns InteriorLoads => new(Schur + Shape.Surface * Shape.Surface, Shape.Offsets.Length);

    /// <summary>
    /// Condenses a load in place: its surface part becomes the load of the Schur complement. <paramref name="own"/>
    /// gets what the interior adds to the load's product with each of this cell's basis functions.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Condense(double* load, double* own)
    {
        interior.Forward(1, load);
        if (Count == 0)
            return;
        using var scratch = Scratch.Open();
        var moments = scratch.Zeros(Count);
        Kernels.Widest.MultiplyTransposed(Shape.Interior, Count, 1, InteriorLoads, load, moments);
        Kernels.Widest.Multiply(Shape.Surface, Count, -1, SurfaceLoads, moments, load + Shape.Interior);
        Kernels.Widest.Multiply(Count, Count, 1, Inverse, moments, own);
        GC.KeepAlive(this);
    }

    /// <summary>
    /// Solves B u = load + P·coefficients in the interior. On entry <paramref name="x"/> has the load in the interior
    /// and u on the surface.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Expand(double* x, bool loaded, double* coefficients)
    {
        using var scratch = Scratch.Open();
        var trace = new Span<double>(x + Shape.Interior, Shape.Surface);
        if (loaded)
        {
            var saved = new Span<double>(scratch.Take(Shape.Surface), Shape.Surface);
            trace.CopyTo(saved);
            interior.Forward(1, x);
            saved.CopyTo(trace);
        }
        if (Count > 0)
        {
            double* wanted = scratch.Take(Count),
                defect = scratch.Zeros(Count);
            for (var a = 0; a < Count; a++)
                wanted[a] = coefficients is null ? 0 : coefficients[a];
            if (loaded)
                Kernels.Widest.MultiplyTransposed(Shape.Interior, Count, -1, InteriorLoads, x, wanted);
            Kernels.Widest.Multiply(Count, Count, 1, Inverse, wanted, defect);
            Kernels.Widest.MultiplyTransposed(Shape.Surface, Count, -1, SurfaceLoads, x + Shape.Interior, defect);
            Kernels.Widest.Multiply(Shape.Interior, Count, 1, InteriorLoads, defect, x);
        }
        interior.Backward(1, x);
        GC.KeepAlive(this);
    }

    /// <summary>
    /// Fills in the zeroed interior of several interleaved basis functions from their surface values. This cell's own
    /// functions are the rows from <paramref name="own"/> on.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void ExpandBasis(int rows, double* x, int own)
    {
        using var scratch = Scratch.Open();
        if (Count > 0)
        {
            var defects = new Columns(scratch.Zeros(rows * Count), rows);
            Vectors.Copy(Count, Count, Strided.Of(Inverse), defects.From(own, 0));
            var traces = new Columns(x + (long)Shape.Interior * rows, rows);
            Kernels.Widest.Product(rows, Count, Shape.Surface, -1, traces, Strided.Of(SurfaceLoads), defects);
            Kernels.Widest.Product(
                rows,
                Shape.Interior,
                Count,
                1,
                defects,
                Strided.Transposed(InteriorLoads),
                new(x, rows)
            );
        }
        interior.Backward(rows, x);
        GC.KeepAlive(this);
    }

    [MethodImpl(Jit.Hot)]
    private void AddAuxiliary(double[] vectors, double* mass)
    {
        using var scratch = Scratch.Open();
        var plan = Shape.Plan;
        var size = Shape.Offsets.Length;
        var surface = Shape.Surface;
        var rows = LowestEigenpairs.Rows(Count);
        double* functions = scratch.Zeros(rows * size),
            loads = scratch.Zeros(rows * size);
        for (var position = 0; position < size; position++)
        for (var a = 0; a < Count; a++)
            functions[position * rows + a] = vectors[a * size + plan.Nodes[position]];
        Kernels.Widest.ApplyElements(rows, plan.Positions(0).Length, plan.AllPositions, mass, functions, loads);
        interior.Forward(rows, loads);
        Vectors.Copy(size, Count, new Strided(loads, rows, 1), InteriorLoads);
        Columns d = new(scratch.Zeros(Count * Count), Count),
            q = new(scratch.Take(surface * Count), surface);
        new Span<double>(Inverse.Start, Count * Count).Clear();
        for (var a = 0; a < Count; a++)
            *d.From(a, a).Start = *Inverse.From(a, a).Start = 1;
        Kernels.Widest.Product(Count, Count, Shape.Interior, 1, new(loads, rows), new(loads, rows, 1), d);
        Cholesky.Factor(Count, Count, d);
        Cholesky.Solve(Count, d, Count, Inverse.Start);
        Vectors.Copy(surface, Count, Strided.Of(SurfaceLoads), q);
        for (var a = 0; a < Count; a++)
            new Span<double>(SurfaceLoads.From(0, a).Start, surface).Clear();
        Kernels.Widest.Product(surface, Count, Count, 1, q, Strided.Of(Inverse), SurfaceLoads);
        Kernels.Widest.Product(
            surface,
            surface,
            Count,
            1,
            SurfaceLoads,
            Strided.Transposed(q),
            new(Schur, surface),
            diagonal: 0
        );
    }
}
