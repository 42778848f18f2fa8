using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>
/// The constant that is taken out of u on each part: the middle of its Dirichlet data, or else its least gap. So a
/// large constant, such as 300 K, costs no digits, and a part that only one value holds has v = 0 exactly.
/// </summary>
internal sealed class Levels
{
    private readonly SolidParts parts;
    private readonly double[] ofPart;

    /// <summary>Zero on every part.</summary>
    public Levels(SolidParts parts)
    {
        this.parts = parts;
        ofPart = new double[parts.Count];
    }

    public Levels(Medium medium, BoundaryData boundary)
        : this(medium.Parts)
    {
        // A reaction term would see the level.
        if (medium.Reaction is not null)
            return;
        var least = Array.ConvertAll(ofPart, _ => double.PositiveInfinity);
        var greatest = Array.ConvertAll(ofPart, _ => double.NegativeInfinity);
        var leastGap = Array.ConvertAll(ofPart, _ => double.PositiveInfinity);
        for (var i = 0; i < boundary.DirichletNodes.Length; i++)
        {
            var part = parts[boundary.DirichletNodes[i]];
            least[part] = Math.Min(least[part], boundary.DirichletValues[i]);
            greatest[part] = Math.Max(greatest[part], boundary.DirichletValues[i]);
        }
        foreach (var node in boundary.Contact)
            leastGap[parts[node.Node]] = Math.Min(leastGap[parts[node.Node]], node.Gap);
        var hasRobin = new bool[parts.Count];
        foreach (var face in boundary.Layout.Robin)
            hasRobin[parts[medium.Nodes.Number(face.Cell)]] = true;
        hasRobin = medium.Ranks.Any(hasRobin);
        medium.Ranks.ReduceToLeast(least);
        medium.Ranks.Reduce(greatest, Reduction.Greatest);
        medium.Ranks.ReduceToLeast(leastGap);

        OfRobin = double.IsFinite(least.Min()) ? least.Min() / 2 + greatest.Max() / 2 : 0;
        for (var part = 0; part < ofPart.Length; part++)
        {
            var own = double.IsFinite(least[part]) ? least[part] / 2 + greatest[part] / 2 : leastGap[part];
            ofPart[part] = hasRobin[part] ? OfRobin : own;
        }
    }

    /// <summary>The one level of all the parts that have a Robin face. Nothing else in the energy sees a level.</summary>
    public double OfRobin { get; }

    public double OfLargestPart => ofPart[Array.IndexOf(parts.Sizes, parts.Sizes.Max())];

    public bool AreZero => Vectors.Magnitude(ofPart) == 0;

    /// <summary>The level at a node that touches the solid.</summary>
    public double this[int node] => ofPart[parts[node]];

    /// <summary>level + v at the nodes that touch the solid, and 0 elsewhere.</summary>
    [MethodImpl(Jit.Hot)]
    public double[] AddedTo(double[] v)
    {
        var u = HugePages.Zeros(v.Length);
        for (var node = 0; node < u.Length; node++)
            u[node] = parts[node] == SolidParts.None ? 0 : this[node] + v[node];
        return u;
    }
}
