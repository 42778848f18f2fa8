using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>The input of the corrector stage.</summary>
public sealed record CorrectorRequest
{
    /// <summary>Asks for the correctors of a problem's data, on the patches of a basis that was built for it.</summary>
    public CorrectorRequest(FineProblem problem, Basis basis)
        : this(problem.Discrete, basis) { }

    internal CorrectorRequest(DiscreteProblem problem, Basis basis)
    {
        Problem = problem;
        Basis = basis;
    }

    /// <summary>The basis, whose patches the correctors use.</summary>
    public Basis Basis { get; }

    /// <summary>Whether each cell's volume load is corrected too.</summary>
    public bool SourceCorrector { get; init; }

    /// <summary>The constant that is taken out of u before solving: the middle of the Dirichlet data.</summary>
    /// <remarks>Where voids cut the solid into parts, each has its own, and this is that of the largest.</remarks>
    public double Level => Problem.Levels.OfLargestPart;

    internal DiscreteProblem Problem { get; }

    internal FactorKeeping Factors { get; init; } = FactorKeeping.None;

    /// <summary>The last iterate's correctors, which are taken over for patches that did not change.</summary>
    internal Correctors? Earlier { get; init; }

    /// <summary>The values that n must have on the Dirichlet and held nodes, and zero elsewhere; null if all are zero.</summary>
    internal double[]? Lifting() => Problem.Lifting(Basis.Space == Space.Rebuilt ? Basis.Held.Seal() : []);

    /// <summary>Why these correctors cannot answer this request; null if they can.</summary>
    internal Error? Misfit(Correctors correctors)
    {
        var n = correctors.Values.Raw();
        if (n.Length != 0 && n.Length != Problem.Load.Length)
            return Fault.At("correctors", $"need none or {Problem.Load.Length} nodal values, but have {n.Length}");
        var lifting = Lifting();
        if (n.Length == 0 && lifting is null)
            return null;
        var allowed = Rounding.Prescribed * Vectors.Magnitude(n);
        bool Misses(int node) => !(Math.Abs((n.Length == 0 ? 0 : n[node]) - (lifting?[node] ?? 0)) <= allowed);
        var held = Problem.ContactNodes.Where((_, i) => Basis.Held[i]);
        return Problem.Boundary.DirichletNodes.Concat(held).Any(Misses)
            ? Fault.At("correctors", "must be finite, and carry the Dirichlet data and the gaps of the held nodes")
            : null;
    }
}

/// <summary>The sum n of the lifted boundary data and all the cells' correctors; u = level + n + Ψw.</summary>
public sealed class Correctors : ICellwise
{
    internal Correctors(double[] values, PatchCorrectors? parts)
    {
        Values = values.Seal();
        Parts = parts;
    }

    /// <summary>The nodal values of n; empty if n is zero.</summary>
    public ImmutableArray<double> Values { get; }

    /// <summary>What each patch gave, if the standard stage made the sum.</summary>
    internal PatchCorrectors? Parts { get; }

    int[] ICellwise.Computed => Parts?.Computed ?? [];

    /// <summary>Your own n. It must be g − level on Dirichlet nodes; on held nodes, gap − level in the rebuilt space and 0 in the fixed one.</summary>
    public static Correctors Of(ImmutableArray<double> values) => new(values.Raw(), null);
}
