using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt.Common;

namespace Cem.Pipeline.Discretisation;

/// <summary>What gives a connected part of the solid a unique solution.</summary>
internal enum Support
{
    /// <summary>Nothing does.</summary>
    None,

    /// <summary>A Dirichlet or Robin piece, or a reaction term.</summary>
    Anchored,

    /// <summary>Its load presses it against an upper bound.</summary>
    PressedUp,

    /// <summary>Its load presses it against a lower bound.</summary>
    PressedDown,

    /// <summary>Its load is balanced, but no constant fits between its upper and lower bounds.</summary>
    Squeezed,
}

/// <summary>What holds one part, and what loads it.</summary>
internal sealed class PartSupport
{
    /// <summary>A total load under this part of the sum of its magnitudes is rounding.</summary>
    private const double BalancedLoad = 1e-11;

    private bool isAnchored;
    private double totalLoad;
    private double loadMagnitude;
    private double leastUpperGap = double.PositiveInfinity;
    private double greatestLowerGap = double.NegativeInfinity;

    public Support Support =>
        this switch
        {
            { isAnchored: true } => Support.Anchored,
            { IsBalanced: true } => greatestLowerGap > leastUpperGap ? Support.Squeezed : Support.None,
            { totalLoad: > 0, HasUpperBound: true } => Support.PressedUp,
            { totalLoad: < 0, HasLowerBound: true } => Support.PressedDown,
            _ => Support.None,
        };

    public bool IsLoaded => loadMagnitude > 0;

    private bool IsBalanced => Math.Abs(totalLoad) <= BalancedLoad * loadMagnitude;

    private bool HasUpperBound => double.IsFinite(leastUpperGap);

    private bool HasLowerBound => double.IsFinite(greatestLowerGap);

    /// <summary>One for each part of the medium.</summary>
    public static PartSupport[] Of(Medium medium, BoundaryData boundary, VolumeLoad volume)
    {
        var parts = medium.Parts;
        var supports = Array.ConvertAll(parts.Sizes, _ => new PartSupport());
        PartSupport OfCell(Index3 cell) => supports[parts[medium.Nodes.Number(cell)]];
        foreach (var node in boundary.DirichletNodes)
            supports[parts[node]].isAnchored = true;
        foreach (var face in boundary.Layout.Robin)
            OfCell(face.Cell).isAnchored = true;
        bool AreAllAnchored()
        {
            var isAnchored = medium.Ranks.Any(Array.ConvertAll(supports, part => part.isAnchored));
            for (var part = 0; part < supports.Length; part++)
                supports[part].isAnchored = isAnchored[part];
            return !isAnchored.Contains(false);
        }
        if (medium.Reaction is { } reaction && !AreAllAnchored())
            for (var cell = 0; cell < reaction.Length; cell++)
                if (reaction[cell] > 0)
                    OfCell(medium.Cells.At(cell)).isAnchored = true;
        if (AreAllAnchored())
            return supports;

        foreach (var node in boundary.Contact.Concat(boundary.SpareBounds.Select(spare => spare.Node)))
            supports[parts[node.Node]].AddBound(node);
        AddVolumeLoads(supports, parts, volume.Values);
        foreach (var face in boundary.Flux)
            if (medium.Halo.Owns(medium.Nodes.Number(face.Cell)))
                OfCell(face.Cell).AddLoad(face.Values.Sum());
        JoinAcross(medium.Ranks, supports);
        return supports;
    }

    /// <summary>Why a body that is this part alone has no unique solution.</summary>
    public Error Fault()
    {
        var hasContact = HasUpperBound || HasLowerBound;
        var cause = hasContact ? "only contact holds the body" : "nothing holds the body";
        var remedy = hasContact
            ? $"Make the total load {(HasUpperBound ? "positive" : "negative")}, or add a Dirichlet or Robin piece"
            : "Add a Dirichlet, Robin or contact piece";
        var effect = hasContact ? "pulls it away from the obstacle" : "nothing balances";
        return Domain.Fault.At(
            "boundary",
            IsBalanced
                ? $"the solution is not unique: {cause} and the total load is zero, so u can shift by a constant. {remedy}"
                : $"there is no solution: {cause} and the total load is {Words.Number(totalLoad)}, which {effect}. {remedy}"
        );
    }

    private static void JoinAcross(Ranks ranks, PartSupport[] supports)
    {
        var totals = Array.ConvertAll(supports, part => part.totalLoad);
        var magnitudes = Array.ConvertAll(supports, part => part.loadMagnitude);
        var upperGaps = Array.ConvertAll(supports, part => part.leastUpperGap);
        var lowerGaps = Array.ConvertAll(supports, part => part.greatestLowerGap);
        ranks.Reduce(totals, Reduction.Sum);
        ranks.Reduce(magnitudes, Reduction.Sum);
        ranks.ReduceToLeast(upperGaps);
        ranks.Reduce(lowerGaps, Reduction.Greatest);
        for (var part = 0; part < supports.Length; part++)
        {
            supports[part].totalLoad = totals[part];
            supports[part].loadMagnitude = magnitudes[part];
            supports[part].leastUpperGap = upperGaps[part];
            supports[part].greatestLowerGap = lowerGaps[part];
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void AddVolumeLoads(PartSupport[] supports, SolidParts parts, double[] load)
    {
        for (var node = 0; node < load.Length; node++)
            if (load[node] != 0)
                supports[parts[node]].AddLoad(load[node]);
    }

    private void AddLoad(double load)
    {
        totalLoad += load;
        loadMagnitude += Math.Abs(load);
    }

    private void AddBound(ContactNode node)
    {
        if (node.Bound == Bound.Upper)
            leastUpperGap = Math.Min(leastUpperGap, node.Gap);
        else
            greatestLowerGap = Math.Max(greatestLowerGap, node.Gap);
    }
}
