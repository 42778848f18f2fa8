using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline;

/// <summary>The input of the active-set update.</summary>
public sealed record ActiveSetRequest
{
    internal ActiveSetRequest(DiscreteProblem problem, ContactState state, double c, double scale) =>
        (Nodes, State, C, Scale, Diagonal) = (
            problem.Boundary.Contact.Seal(),
            state,
            c,
            scale,
            problem.ContactDiagonal
        );

    /// <summary>The contact nodes.</summary>
    public ImmutableArray<ContactNode> Nodes { get; }

    /// <summary>The current set, with the u and λ that it gave.</summary>
    public ContactState State { get; }

    /// <summary>The constant in λ + c(u − gap) &gt; 0.</summary>
    public double C { get; }

    /// <summary>The size of u, against which rounding is judged. It has the units of u, so no threshold depends on units.</summary>
    public double Scale { get; init; }

    internal double[] Diagonal { get; }
}

/// <summary>The next active set.</summary>
/// <param name="Active">For each contact node, whether u is to be held at the gap.</param>
public sealed record ActiveSet(ImmutableArray<bool> Active)
{
    private const double ValueRounding = 1e-11;
    private const double ForceRounding = 4e-15;

    /// <summary>
    /// {λ + c(u − gap) &gt; 0}. One of the two terms is always zero, so c drops out. A node changes state only if its
    /// violation is larger than rounding could make it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    internal static ActiveSet Update(ActiveSetRequest request)
    {
        var (state, nodes) = (request.State, request.Nodes.Raw());
        var next = new bool[nodes.Length];
        for (var i = 0; i < next.Length; i++)
            next[i] = state.Active[i]
                ? state.Lambda[i] * nodes[i].Area >= -ForceRounding * request.Diagonal[i] * request.Scale
                : state.U[i] - nodes[i].Gap > ValueRounding * request.Scale;
        return new ActiveSet(next.Seal());
    }

    internal bool Is(ImmutableArray<bool> other) => Sequences.SameBits(Active.AsSpan(), other.AsSpan());
}
