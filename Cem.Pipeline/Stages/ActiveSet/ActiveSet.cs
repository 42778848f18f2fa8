using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>The input of the active-set update.</summary>
public sealed record ActiveSetRequest
{
    /// <summary>Asks for the set that follows a state. <see cref="Scale"/> starts as the size of u on the contact nodes.</summary>
    public ActiveSetRequest(FineProblem problem, ContactState state)
        : this(
            problem.Discrete,
            state,
            new Method().C,
            state
                .U.Raw()
                .Zip(problem.Discrete.ContactNodes, (u, node) => Math.Abs(u - problem.Discrete.Levels[node]))
                .DefaultIfEmpty()
                .Max()
        ) { }

    internal ActiveSetRequest(DiscreteProblem problem, ContactState state, double c, double scale)
        : this(problem.Boundary.Contact, problem.ContactDiagonal, state, c, scale) { }

    internal ActiveSetRequest(ContactNode[] nodes, double[] diagonal, ContactState state, double c, double scale)
    {
        Nodes = nodes.Seal();
        State = state;
        C = c;
        Scale = scale;
        Diagonal = diagonal;
    }

    /// <summary>The contact nodes. For a lower bound, u − gap stands for <see cref="ContactNode.Penetration"/>.</summary>
    public ImmutableArray<ContactNode> Nodes { get; }

    /// <summary>The current set, with the u and λ that it gave.</summary>
    public ContactState State { get; }

    /// <summary>The constant in λ + c(u − gap) &gt; 0.</summary>
    public double C { get; }

    /// <summary>The size of u, against which rounding is judged. It has the units of u, so no threshold depends on units.</summary>
    public double Scale { get; init; }

    internal double[] Diagonal { get; }

    internal Error? Fault() =>
        State.Active.Raw().Length == Nodes.Length
        && State.U.Raw().Length == Nodes.Length
        && State.Lambda.Raw().Length == Nodes.Length
            ? null
            : Domain.Fault.At(
                "active set",
                $"needs a state with an entry for each of the {Nodes.Length} contact nodes"
            );
}

/// <summary>The next active set.</summary>
/// <param name="Active">For each contact node, whether u is to be held at the gap.</param>
public sealed record ActiveSet(ImmutableArray<bool> Active)
{
    /// <inheritdoc/>
    public bool Equals(ActiveSet? other) => other is not null && Active.SameAs(other.Active);

    /// <inheritdoc/>
    public override int GetHashCode() => Sequences.HashBits(Active.AsSpan());

    /// <summary>
    /// {λ + c(u − gap) &gt; 0}. One of the two terms is always zero, so c drops out. A node changes state only if its
    /// violation is larger than rounding could make it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    internal static ActiveSet Update(ActiveSetRequest request)
    {
        var state = request.State;
        var nodes = request.Nodes.Raw();
        var next = new bool[nodes.Length];
        for (var i = 0; i < next.Length; i++)
            next[i] = state.Active[i]
                ? state.Lambda[i] * nodes[i].Area >= -Rounding.Force * request.Diagonal[i] * request.Scale
                : nodes[i].Penetration(state.U[i]) > Rounding.Value * request.Scale;
        return new ActiveSet(next.Seal());
    }
}
