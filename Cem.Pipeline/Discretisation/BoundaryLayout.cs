using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>What a boundary face adds to the matrix or the load, spread over all the corners of its fine cell.</summary>
internal sealed record FaceTerm(Index3 Cell, double[] Values);

/// <summary>A contact face: its fine cell, and the axis and direction of its normal.</summary>
internal sealed record ContactFace(Index3 Cell, int Axis, bool IsUpper);

/// <summary>
/// The part of the boundary conditions that shapes the matrix. It compares by content, so problems that differ only
/// in their boundary data share every factorisation.
/// </summary>
/// <param name="Roles">For each node: a Dirichlet node is dropped, a contact node is kept.</param>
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
    /// <summary>Whether only contact holds the body, so that the matrix is singular with no node active.</summary>
    public bool IsFloating => DirichletNodes.Length == 0 && Layout.Robin.Length == 0;

    public long Bytes => Layout.Bytes + 12L * DirichletNodes.Length + 64L * Contact.Length + 128L * Flux.Length;
}
