using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>One array of κ, at each cell's first node, and the element matrix that it multiplies.</summary>
/// <param name="Kappa">The values.</param>
/// <param name="Element">The element matrix.</param>
/// <param name="IsAxial">Whether the array holds diagonal entries of κ.</param>
internal sealed record StiffnessTerm<T>(Padded<T> Kappa, T[] Element, bool IsAxial)
    where T : unmanaged;

/// <summary>An entry of the Robin faces' matrix.</summary>
internal readonly record struct FaceEntry(int Row, int Column, double Value);

/// <summary>A matrix on a grid in one precision, applied from κ without being stored.</summary>
/// <param name="Nodes">The extent of the nodes.</param>
/// <param name="Terms">The terms of the stiffness matrix.</param>
/// <param name="Faces">For each tile, the Robin entries of its rows.</param>
/// <param name="Diagonal">The term on the diagonal.</param>
internal sealed unsafe record GridOperator<T>(
    Index3 Nodes,
    StiffnessTerm<T>[] Terms,
    FaceEntry[][] Faces,
    Padded<T>? Diagonal
)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The rows of ghost nodes are zero.</summary>
    public Halo Halo { get; init; } = Halo.Alone(Nodes.Volume);

    public Stencil<T> Stencil { get; init; } = Stencil<T>.Widest;

    /// <summary>The distance between layers of nodes, or zero in two dimensions.</summary>
    public int Plane { get; } = Nodes.Z == 1 ? 0 : Nodes.X * Nodes.Y;

    /// <summary>A vector with margins as wide as the stencil reaches.</summary>
    public Padded<T> NewVector() => new(Nodes.Volume, Plane + Nodes.X + 1);

    /// <summary>Writes the rows of A·u of one tile to <paramref name="product"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Apply(T* u, int from, int count, T* product)
    {
        if (Diagonal is null)
            new Span<T>(product, count).Clear();
        else
            Tile<T>.Multiply(count, 1, Diagonal.Start + from, u + from, product);
        foreach (var term in Terms)
            if (term.IsAxial)
                fixed (T* entries = term.Element)
                    Stencil.AddAxial(count, Nodes.X, Plane, entries, term.Kappa.Start + from, u + from, product);
            else
                AddMixed(term, u, from, count, product);
        foreach (var entry in Faces[from >> Tiles.Shift])
            product[entry.Row - from] += Tile<T>.From(entry.Value) * u[entry.Column];
        Halo.ClearGhosts(from, count, product);
    }

    private void AddMixed(StiffnessTerm<T> term, T* u, int from, int count, T* product)
    {
        var corners = Plane == 0 ? 4 : 8;
        for (var own = 0; own < corners; own++)
        {
            var cell = from - Nodes.Number(Index3.Corner(own));
            for (var other = 0; other < corners; other++)
            {
                var entry = term.Element[own * corners + other];
                var neighbour = u + cell + Nodes.Number(Index3.Corner(other));
                if (other != own && !T.IsZero(entry))
                    Stencil.AddCoupling(count, entry, term.Kappa.Start + cell, neighbour, u + from, product);
            }
        }
    }
}
