using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>The input of the basis stage.</summary>
public sealed record BasisRequest
{
    /// <summary>Asks for the basis of the published method, which vanishes on the active nodes.</summary>
    public BasisRequest(FineProblem problem, SpectralSpace spectralSpace, ImmutableArray<bool> active)
        : this(problem.Discrete.Matrix, spectralSpace, Space.Rebuilt, active) { }

    /// <summary>Asks for the fixed space, which serves every active set.</summary>
    public BasisRequest(FineProblem problem, SpectralSpace spectralSpace)
        : this(problem.Discrete.Matrix, spectralSpace, Space.Fixed, problem.Discrete.Uniform(true)) { }

    internal BasisRequest(FineMatrix matrix, SpectralSpace spectralSpace, Space space, ImmutableArray<bool> held)
    {
        Matrix = matrix;
        SpectralSpace = spectralSpace;
        Space = space;
        Held = held;
    }

    /// <summary>The auxiliary space.</summary>
    public SpectralSpace SpectralSpace { get; }

    /// <summary>The layers of coarse cells round each cell's patch.</summary>
    public int Layers { get; init; }

    /// <summary>Which space is built. The fixed one has a lifting for each contact node.</summary>
    public Space Space { get; }

    /// <summary>For each contact node, whether the basis vanishes there: the active set, or all of them in the fixed space.</summary>
    public ImmutableArray<bool> Held { get; }

    internal FineMatrix Matrix { get; }

    /// <summary>The condensed cells, if the caller has them already.</summary>
    internal CondensedMesh? Condensed { get; init; }

    internal FactorKeeping Factors { get; init; } = FactorKeeping.None;

    /// <summary>Bases whose patches are taken over wherever they still hold, latest first; they never change the result.</summary>
    internal Basis?[] Earlier { get; init; } = [];

    /// <inheritdoc/>
    public bool Equals(BasisRequest? other) =>
        other is not null
        && (Matrix, SpectralSpace, Space, Layers) == (other.Matrix, other.SpectralSpace, other.Space, other.Layers)
        && Held.SameAs(other.Held);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(SpectralSpace, Space, Layers);

    internal Fin<Patches> Patches(Executor executor)
    {
        var mesh = SpectralSpace.Request.Mesh;
        var contacts = Matrix.Layout.ContactNodes.Length;
        if (Layers < 1)
            return Fault.At("method.layers", $"must be at least 1, but is {Layers}");
        if (mesh.Grid != Matrix.Medium.Grid)
            return Fault.At("basis", "needs a spectral space on the problem's grid");
        if (Held.Raw().Length != contacts)
            return Fault.At("basis", $"needs an active set with an entry for each of the {contacts} contact nodes");
        var condensed = Condensed ?? CondensedMesh.Of(mesh, Matrix, SpectralSpace, null, executor);
        var latest = Array.Find(Earlier, basis => basis is not null);
        return Staging.Patches.Of(condensed, Layers, latest?.Patches, executor);
    }
}
