using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>What a boundary face adds to the matrix or the load, spread over all the corners of its fine cell.</summary>
internal sealed record FaceTerm(Index3 Cell, Side Side, double[] Values);

/// <summary>A boundary face: its fine cell, and the side that it lies on.</summary>
internal readonly record struct BoundaryFace(Index3 Cell, Side Side)
{
    public int Axis => (int)Side / 2;

    public bool IsUpper => (int)Side % 2 == 1;

    /// <summary>Whether a corner of the cell lies on the face.</summary>
    public bool Holds(int corner) => (corner >> Axis & 1) == (IsUpper ? 1 : 0);
}

/// <summary>A face of a contact piece.</summary>
internal readonly record struct ContactFace(BoundaryFace Face, Bound Bound);

/// <summary>The second bound of a node at which an upper and a lower piece meet.</summary>
/// <param name="Index">The node's place among the contact nodes.</param>
/// <param name="Node">The node with that bound.</param>
internal readonly record struct SpareBound(int Index, ContactNode Node);

/// <summary>
/// The part of the boundary conditions that shapes the matrix. It compares by content, so problems that differ only
/// in their boundary data share every factorisation.
/// </summary>
/// <param name="Roles">For each node: a Dirichlet node or one that touches no solid is dropped, a contact node is kept.</param>
/// <param name="ContactNodes">The contact nodes' numbers, ascending.</param>
/// <param name="Robin">The element matrices of the Robin faces.</param>
internal sealed record BoundaryLayout(NodeRole[] Roles, int[] ContactNodes, FaceTerm[] Robin) : ISized
{
    public long Bytes => Roles.Length + 4L * ContactNodes.Length + 600L * Robin.Length;

    public bool Equals(BoundaryLayout? other) =>
        ReferenceEquals(this, other)
        || other is not null
            && Sequences.SameBits<NodeRole>(Roles, other.Roles)
            && Robin.Length == other.Robin.Length
            && Robin
                .Zip(other.Robin, (a, b) => a.Cell == b.Cell && Sequences.SameBits<double>(a.Values, b.Values))
                .All(same => same);

    public override int GetHashCode() => Roles.Length * 31 + ContactNodes.Length;
}

/// <summary>The boundary conditions on a grid.</summary>
/// <param name="Layout">The part that shapes the matrix.</param>
/// <param name="DirichletNodes">The Dirichlet nodes' numbers, ascending.</param>
/// <param name="DirichletValues">g at each of them.</param>
/// <param name="Contact">The contact nodes, ascending.</param>
/// <param name="ContactFaces">The faces of the contact pieces.</param>
/// <param name="Flux">The element loads of the Neumann and Robin faces.</param>
/// <param name="Warnings">What looks like a mistake but can be solved.</param>
internal sealed record BoundaryData(
    BoundaryLayout Layout,
    int[] DirichletNodes,
    double[] DirichletValues,
    ContactNode[] Contact,
    ContactFace[] ContactFaces,
    FaceTerm[] Flux,
    string[] Warnings
) : ISized
{
    /// <summary>The faces of the Dirichlet pieces.</summary>
    public BoundaryFace[] DirichletFaces { get; init; } = [];

    /// <summary>For each side, the value that Dirichlet pieces give to all of it, if there is one.</summary>
    public double?[] SideConstants { get; init; } = [];

    /// <summary>Only one bound of a node can touch, so the other is enforced only once it is seen to be passed.</summary>
    public SpareBound[] SpareBounds { get; init; } = [];

    /// <summary>The data with these spare bounds enforced, in place of their nodes' other bounds.</summary>
    public BoundaryData Enforcing(Func<SpareBound, bool> isWanted)
    {
        var contact = (ContactNode[])Contact.Clone();
        var spares = (SpareBound[])SpareBounds.Clone();
        foreach (ref var spare in spares.AsSpan())
            if (isWanted(spare))
                (contact[spare.Index], spare) = (spare.Node, spare with { Node = contact[spare.Index] });
        return this with { Contact = contact, SpareBounds = spares };
    }

    public long Bytes => Layout.Bytes + 12L * DirichletNodes.Length + 64L * Contact.Length + 128L * Flux.Length;
}
