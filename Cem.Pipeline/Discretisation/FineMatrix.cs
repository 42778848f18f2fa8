using System.Numerics;
using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>
/// The fine-grid matrix A, applied without being stored. It works on differences of nodal values, so a stiff
/// inclusion that moves as a whole leaves no rounding error in the residual.
/// </summary>
internal sealed unsafe record FineMatrix(Medium Medium, BoundaryLayout Layout)
{
    /// <summary>Whether the two have the same entries, even if they were assembled apart.</summary>
    public bool SameAs(FineMatrix other) =>
        Layout == other.Layout
        && (
            Medium == other.Medium
            || Medium.Grid == other.Medium.Grid && Medium.SameContent(Box.Of(Medium.Cells), other.Medium, default)
        );

    /// <summary>y += scale·A·u.</summary>
    public void Add(double[] y, double scale, double[] u, Executor executor)
    {
        Slabs.For(Medium.Cells, Medium.Grid.Dimension, executor, slab =>
            AddStiffness(
                slab,
                y.AsSpan(Medium.Nodes.Number(slab.Lower)),
                scale,
                u.AsSpan(Medium.Nodes.Number(slab.Lower)),
                Medium.Nodes
            )
        );
        foreach (var face in Layout.Robin)
            AddRobin(
                face,
                y.AsSpan(Medium.Nodes.Number(face.Cell)),
                scale,
                u.AsSpan(Medium.Nodes.Number(face.Cell)),
                Medium.Nodes
            );
    }

    public double[] Times(double[] u, Executor executor)
    {
        var product = HugePages.Zeros(u.Length);
        Add(product, 1, u, executor);
        return product;
    }

    /// <summary>load − A·u.</summary>
    public double[] Residual(double[] load, double[] u, Executor executor)
    {
        var residual = Vectors.Copy(load);
        Add(residual, -1, u, executor);
        return residual;
    }

    /// <summary>√(u·Au).</summary>
    public double EnergyNorm(double[] u, Executor executor) =>
        Math.Sqrt(Math.Max(0, Medium.Halo.Dot(u, Times(u, executor))));

    /// <summary>The stiffness matrix's diagonal entry at a node.</summary>
    public double Diagonal(int node) => StiffnessRow(node, null);

    /// <summary>What the reaction adds to the diagonal at each node; null if there is none.</summary>
    public double[]? NodalDiagonal() => Medium.Reaction is { } reaction ? Lumping.AtNodes(Medium, reaction) : null;

    /// <summary>About Σ A_ii u_i², from one edge of each fine cell.</summary>
    [MethodImpl(Jit.Hot)]
    public double DiagonalEnergy(double[] u)
    {
        var sum = 0.0;
        var cells = Medium.Cells;
        foreach (var term in Medium.Terms)
            for (var row = 0; row < cells.Y * cells.Z; row++)
            {
                var values = u.AsSpan(Medium.Nodes.Number(0, row % cells.Y, row / cells.Y), cells.X + 1);
                for (var x = 0; x < cells.X; x++)
                    sum +=
                        Math.Abs(term.Values[row * cells.X + x] * term.Stiffness[0])
                        * (values[x] * values[x] + values[x + 1] * values[x + 1]);
            }
        return sum * Medium.Corners.Length / 2;
    }

    /// <summary>One row of the stiffness matrix times u; a null u is 1 at the node and 0 elsewhere.</summary>
    [MethodImpl(Jit.Hot)]
    public double StiffnessRow(int node, double[]? u)
    {
        var sum = 0.0;
        var corners = Medium.Corners;
        var at = Medium.Nodes.At(node);
        for (var own = 0; own < corners.Length; own++)
        {
            var (x, y, z) = at - Index3.Corner(own);
            if ((uint)x >= Medium.Cells.X || (uint)y >= Medium.Cells.Y || (uint)z >= Medium.Cells.Z)
                continue;
            foreach (var term in Medium.Terms)
            {
                var row = u is null ? term.Stiffness[own * (corners.Length + 1)] : term.RowSum * u[node];
                var first = node - corners[own];
                for (var other = 0; other < corners.Length && u is not null; other++)
                    row += term.Stiffness[own * corners.Length + other] * (u[first + corners[other]] - u[node]);
                sum += term.Values[Medium.Cells.Number(x, y, z)] * row;
            }
        }
        return sum;
    }

    /// <summary>The share of one Robin face; both vectors start at its cell's first node in the given lattice.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddRobin(FaceTerm face, Span<double> y, double scale, ReadOnlySpan<double> u, Index3 lattice)
    {
        var corners = Medium.Corners.Length;
        for (var i = 0; i < corners; i++)
        for (var j = 0; j < corners; j++)
            y[lattice.Number(Index3.Corner(i))] +=
                scale * face.Values[i * corners + j] * u[lattice.Number(Index3.Corner(j))];
    }

    /// <summary>The share of a box of fine cells; both vectors start at the box's first node in the given lattice.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddStiffness(Box box, Span<double> y, double scale, ReadOnlySpan<double> u, Index3 lattice)
    {
        using var scratch = Scratch.Open();
        var width = box.Extent.X;
        var corners = Medium.Corners.Length;
        var flows = scratch.Take(corners * width);
        fixed (double* values = u)
            for (var row = 0; row < box.Extent.Y * box.Extent.Z; row++)
            {
                var step = new Index3(0, row % box.Extent.Y, row / box.Extent.Y);
                var cell = Medium.Cells.Number(box.Lower + step);
                new Span<double>(flows, corners * width).Clear();
                for (var i = 0; i < corners; i++)
                {
                    var own = lattice.Number(step + Index3.Corner(i));
                    for (var j = i + 1; j < corners; j++)
                    {
                        var other = values + lattice.Number(step + Index3.Corner(j));
                        foreach (var term in Medium.Terms)
                            if (term.Stiffness[i * corners + j] is not 0 and var entry)
                                fixed (double* kappa = &term.Values[cell])
                                    Exchange(
                                        width,
                                        entry,
                                        kappa,
                                        values + own,
                                        other,
                                        flows + i * width,
                                        flows + j * width
                                    );
                    }
                    if (Medium.Reaction is { } reaction)
                        for (var x = 0; x < width; x++)
                            flows[i * width + x] += Medium.Terms[^1].RowSum * reaction[cell + x] * values[own + x];
                    Vectors.Add(y.Slice(own, width), scale, new(flows + i * width, width));
                }
            }
    }

    [MethodImpl(Jit.Inline)]
    private static void Exchange(
        int width,
        double entry,
        double* kappa,
        double* own,
        double* other,
        double* toOwn,
        double* toOther
    )
    {
        var x = 0;
        for (; x + Vector<double>.Count <= width; x += Vector<double>.Count)
        {
            var flow = entry * Vector.Load(kappa + x) * (Vector.Load(other + x) - Vector.Load(own + x));
            (Vector.Load(toOwn + x) + flow).Store(toOwn + x);
            (Vector.Load(toOther + x) - flow).Store(toOther + x);
        }
        for (; x < width; x++)
        {
            var flow = entry * kappa[x] * (other[x] - own[x]);
            toOwn[x] += flow;
            toOther[x] -= flow;
        }
    }
}
