using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// A grid's matrix divided by a power of two that brings its greatest entries near 1, whatever the units, and laid out
/// for the kernels.
/// </summary>
internal sealed unsafe class ScaledMatrix
{
    private readonly Padded<double>?[] components = new Padded<double>?[9];

    // What turns a stored κ_ab into the cell's conductance κ_ab·volume/(h_a·h_b).
    private readonly double[] factors = new double[9];

    public ScaledMatrix(GridMatrix matrix, Executor executor)
    {
        Dimension = matrix.Dimension;
        Nodes = matrix.Nodes;
        var geometry = SetFactors(matrix.Spacing);
        var kappa = WithEqualArraysShared(matrix.Kappa);
        var halo = matrix.Halo ?? Halo.Alone(Nodes.Volume);
        Unit = PowerOfTwo(halo.Ranks.Greatest(GreatestEntry(matrix, kappa, geometry)));
        var terms = new List<StiffnessTerm<double>>();
        for (var a = 0; a < Dimension; a++)
        for (var b = a; b < Dimension; b++)
        {
            if (kappa[3 * a + b] is not { } values)
                continue;
            var twin = a == b ? Array.IndexOf(kappa, values) : 3 * a + b;
            var term = twin % 4 == 0 ? terms.Find(known => known.Kappa == components[twin]) : null;
            if (term is null)
            {
                var stored = AtFirstNodes(values, matrix.Cells, geometry / Unit, executor);
                terms.Add(term = new(stored, new double[1 << 2 * Dimension], IsAxial: a == b));
            }
            components[3 * a + b] = components[3 * b + a] = term.Kappa;
            AddElement(term.Element, a, b);
        }
        var diagonal = matrix.Diagonal is null ? null : Scaled(matrix.Diagonal);
        Operator = new(Nodes, terms.ToArray(), FaceEntries(matrix.Faces), diagonal) { Halo = halo };
        Ground = matrix.Faces.Length == 0 ? diagonal : RowSums();
        Anisotropy = halo.Ranks.Greatest(GreatestAnisotropy(executor));
        Coherence = halo.Ranks.Least(Operator.Terms.All(term => term.IsAxial) ? 1 : LeastCoherence());
    }

    public int Dimension { get; }

    public Index3 Nodes { get; }

    /// <summary>What the matrix was divided by.</summary>
    public double Unit { get; }

    public GridOperator<double> Operator { get; }

    /// <summary>The row sums, which only Robin faces and the diagonal term give; null if there are neither.</summary>
    public Padded<double>? Ground { get; }

    /// <summary>The greatest ratio of a cell's conductances along two axes. Rounding in a product grows by as much.</summary>
    public double Anisotropy { get; }

    /// <summary>The least determinant of a cell's κ over the product of its diagonal; 1 for a diagonal κ.</summary>
    public double Coherence { get; }

    public long Bytes => (Operator.Terms.Length + (Ground is null ? 0 : 2)) * Operator.Terms[0].Kappa.Bytes;

    /// <summary>The power of two at or below a value; 1 for zero.</summary>
    public static double PowerOfTwo(double value) =>
        value > 0 && double.IsFinite(value) ? Math.ScaleB(1, Math.ILogB(value)) : 1;

    [MethodImpl(Jit.Hot)]
    public static double Magnitude(ReadOnlySpan<double> values)
    {
        var greatest = 0.0;
        foreach (var value in values)
            if (Math.Abs(value) > greatest)
                greatest = Math.Abs(value);
        return greatest;
    }

    /// <summary>The stored κ_aa.</summary>
    public double* Kappa(int axis) => components[4 * axis]!.Start;

    /// <summary>What turns the stored κ_aa into the cell's conductance along the axis.</summary>
    public double Factor(int axis) => factors[4 * axis];

    /// <summary>Writes a run of a diagonal D with A ≤ D: each cell gives its matrix's greatest eigenvalue, or more.</summary>
    [MethodImpl(Jit.Hot)]
    public void Bounds(int from, int count, double* bounds)
    {
        if (Ground is null)
            new Span<double>(bounds, count).Clear();
        else
            new Span<double>(Ground.Start + from, count).CopyTo(new(bounds, count));
        var kappa = stackalloc double*[9];
        var weights = stackalloc double[9];
        var endsRow = stackalloc bool[9];
        var entries = 0;
        for (var entry = 0; entry < 3 * Dimension; entry++)
        {
            if (components[entry] is { } component)
            {
                kappa[entries] = component.Start + from;
                weights[entries] = factors[entry] / (Dimension - 1);
                endsRow[entries++] = false;
            }
            if (entry % 3 == 2)
                endsRow[entries - 1] = true;
        }
        for (var corner = 0; corner < 1 << Dimension; corner++)
        {
            var back = Nodes.Number(corner & 1, corner >> 1 & 1, corner >> 2);
            for (var i = 0; i < count; i += Vector<double>.Count)
            {
                var greatest = Vector<double>.Zero;
                var rowSum = Vector<double>.Zero;
                for (var entry = 0; entry < entries; entry++)
                {
                    rowSum += Vector.Abs(Vector.Load(kappa[entry] + i - back)) * weights[entry];
                    if (!endsRow[entry])
                        continue;
                    greatest = Vector.MaxNative(greatest, rowSum);
                    rowSum = Vector<double>.Zero;
                }
                (Vector.Load(bounds + i) + greatest).Store(bounds + i);
            }
        }
    }

    /// <summary>One node's entry of <see cref="Bounds"/>.</summary>
    public double Bound(int node)
    {
        var bounds = stackalloc double[Vector<double>.Count];
        Bounds(node, Vector<double>.Count, bounds);
        return bounds[0];
    }

    /// <summary>Writes a run of 1/D, with zero where a node touches no solid cell.</summary>
    [MethodImpl(Jit.Hot)]
    public void InverseBounds(int from, int count, double* inverses)
    {
        Bounds(from, count, inverses);
        for (var i = 0; i < count; i += Vector<double>.Count)
        {
            var bound = Vector.Load(inverses + i);
            Vector.AndNot(Vector<double>.One / bound, Vector.Equals<double>(bound, default)).Store(inverses + i);
        }
    }

    public double GreatestInverseBound(int from, int count)
    {
        var inverses = stackalloc double[Tiles.Length];
        InverseBounds(from, count, inverses);
        return Magnitude(new(inverses, count));
    }

    /// <summary>The operator in a precision of choice.</summary>
    public GridOperator<T> Rounded<T>(Executor executor)
        where T : unmanaged, INumberBase<T>
    {
        if (Operator is GridOperator<T> same)
            return same;
        Padded<T> Round(Padded<double> values)
        {
            var rounded = new Padded<T>(Nodes.Volume, Margin);
            Tiles.For(Nodes.Volume, executor, (from, count) =>
                Tile<T>.Narrow(count, 1, values.Start + from, rounded.Start + from)
            );
            return rounded;
        }
        var terms = Array.ConvertAll(Operator.Terms, term => new StiffnessTerm<T>(
            Round(term.Kappa),
            Array.ConvertAll(term.Element, Tile<T>.From),
            term.IsAxial
        ));
        return new(Nodes, terms, Operator.Faces, Operator.Diagonal is null ? null : Round(Operator.Diagonal))
        {
            Halo = Operator.Halo,
        };
    }

    private int Margin => Nodes.Number(1, 1, Dimension - 2);

    /// <summary>Equal diagonal entries, as in (kx, kx, kz), then take one pass of the stencil.</summary>
    private static double[]?[] WithEqualArraysShared(double[]?[] kappa)
    {
        var shared = (double[]?[])kappa.Clone();
        for (var later = 4; later < 9; later += 4)
        for (var earlier = 0; earlier < later; earlier += 4)
            if (shared[later] is { } values && Domain.Sequences.SameBits<double>(values, shared[earlier]))
                shared[later] = shared[earlier];
        return shared;
    }

    /// <summary>Sets the factors, and returns the power of two that was taken out of them.</summary>
    private double SetFactors(double[] spacing)
    {
        var volume = spacing[0] * spacing[1] * (Dimension == 3 ? spacing[2] : 1);
        for (var a = 0; a < Dimension; a++)
        for (var b = 0; b < Dimension; b++)
            factors[3 * a + b] = volume / spacing[a] / spacing[b];
        var geometry = PowerOfTwo(Magnitude(factors));
        for (var entry = 0; entry < factors.Length; entry++)
            factors[entry] /= geometry;
        return geometry;
    }

    private double GreatestEntry(GridMatrix matrix, double[]?[] kappa, double geometry)
    {
        var greatest = Magnitude(matrix.Diagonal);
        foreach (var face in matrix.Faces)
            greatest = Math.Max(greatest, Magnitude(face.Entries));
        for (var axis = 0; axis < Dimension; axis++)
            if (Array.IndexOf(kappa, kappa[4 * axis]) % 4 != 0 || Array.IndexOf(kappa, kappa[4 * axis]) == 4 * axis)
                greatest = Math.Max(greatest, geometry * Magnitude(kappa[4 * axis]));
        return greatest;
    }

    private Padded<double> AtFirstNodes(double[] values, Index3 cells, double scale, Executor executor)
    {
        var stored = new Padded<double>(Nodes.Volume, Margin);
        executor.For(cells.Z, z =>
        {
            for (var y = 0; y < cells.Y; y++)
                CopyScaled(values.AsSpan(cells.Number(0, y, z), cells.X), scale, stored.Start + Nodes.Number(0, y, z));
        });
        return stored;
    }

    private Padded<double> Scaled(double[] nodal)
    {
        var stored = new Padded<double>(nodal.Length);
        CopyScaled(nodal, 1 / Unit, stored.Start);
        return stored;
    }

    [MethodImpl(Jit.Hot)]
    public static void CopyScaled(ReadOnlySpan<double> values, double scale, double* target)
    {
        for (var i = 0; i < values.Length; i++)
            target[i] = scale * values[i];
    }

    /// <summary>Adds ∫ ∂_a φ_i ∂_b φ_j on the unit cell, and its transpose if a ≠ b, times the factor.</summary>
    private void AddElement(double[] element, int a, int b)
    {
        var corners = 1 << Dimension;
        for (var i = 0; i < corners; i++)
        for (var j = 0; j < corners; j++)
        {
            var signs = (2 * (i >> a & 1) - 1) * (2 * (j >> b & 1) - 1);
            var transposed = (2 * (j >> a & 1) - 1) * (2 * (i >> b & 1) - 1);
            var entry = a == b ? signs : (signs + transposed) / 4.0;
            for (var axis = 0; axis < Dimension; axis++)
                if (axis != a && axis != b)
                    entry /= ((i ^ j) >> axis & 1) == 0 ? 3 : 6;
            element[i * corners + j] += factors[3 * a + b] * entry;
        }
    }

    private FaceEntry[][] FaceEntries(CellMatrix[] faces)
    {
        var corners = 1 << Dimension;
        var tiles = new List<FaceEntry>?[Tiles.Count(Nodes.Volume)];
        foreach (var face in faces)
            for (var entry = 0; entry < face.Entries.Length; entry++)
            {
                if (face.Entries[entry] == 0)
                    continue;
                var row = Nodes.Number(face.Cell + Index3.Corner(entry / corners));
                var column = Nodes.Number(face.Cell + Index3.Corner(entry % corners));
                (tiles[row >> Tiles.Shift] ??= []).Add(new(row, column, face.Entries[entry] / Unit));
            }
        return Array.ConvertAll(tiles, entries => entries?.ToArray() ?? []);
    }

    private Padded<double> RowSums()
    {
        var sums = new Padded<double>(Nodes.Volume);
        Operator.Diagonal?.Span.CopyTo(sums.Span);
        foreach (var tile in Operator.Faces)
        foreach (var entry in tile)
            sums.Start[entry.Row] += entry.Value;
        return sums;
    }

    private double GreatestAnisotropy(Executor executor)
    {
        var last = Dimension - 1;
        if (Kappa(0) == Kappa(1) && Kappa(0) == Kappa(last))
            return Spread(Factor(0), Factor(1), Factor(last));
        var greatest = new double[Tiles.Count(Nodes.Volume)];
        Tiles.For(Nodes.Volume, executor, [MethodImpl(Jit.Hot)] (from, count) =>
        {
            var spread = 1.0;
            for (var i = from; i < from + count; i++)
                if (Kappa(0)[i] > 0)
                    spread = Math.Max(
                        spread,
                        Spread(Factor(0) * Kappa(0)[i], Factor(1) * Kappa(1)[i], Factor(last) * Kappa(last)[i])
                    );
            greatest[from >> Tiles.Shift] = spread;
        });
        return Magnitude(greatest);
    }

    [MethodImpl(Jit.Hot)]
    private double LeastCoherence()
    {
        double Correlation(int a, int b, int node) =>
            components[3 * a + b] is { } mixed
                ? mixed.Start[node] / Math.Sqrt(Kappa(a)[node]) / Math.Sqrt(Kappa(b)[node])
                : 0;
        var least = 1.0;
        for (var node = 0; node < Nodes.Volume; node++)
        {
            if (Kappa(0)[node] == 0)
                continue;
            var xy = Correlation(0, 1, node);
            var xz = Correlation(0, 2, node);
            var yz = Correlation(1, 2, node);
            least = Math.Min(least, 1 + 2 * xy * xz * yz - xy * xy - xz * xz - yz * yz);
        }
        return Math.Max(least, double.Epsilon);
    }

    [MethodImpl(Jit.Inline)]
    private static double Spread(double a, double b, double c) =>
        Math.Max(a, Math.Max(b, c)) / Math.Min(a, Math.Min(b, c));
}
