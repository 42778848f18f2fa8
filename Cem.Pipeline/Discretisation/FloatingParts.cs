using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>The parts that only contact holds. Each needs an active node, or A is singular.</summary>
internal sealed class FloatingParts
{
    private readonly ContactNode[] contact;

    private readonly Ranks ranks;

    // For each such part, this rank's contact nodes that can hold it.
    private readonly int[][] holders;

    public FloatingParts(Medium medium, Support[] supports, ContactNode[] contact)
    {
        this.contact = contact;
        ranks = medium.Ranks;
        holders = Array.TrueForAll(supports, support => support == Support.Anchored)
            ? []
            : Holders(medium.Parts, supports, contact);
    }

    public static bool CanHold(Bound bound, Support support) =>
        (bound, support)
            is
                (Bound.Upper, Support.PressedUp)
                or
                (Bound.Lower, Support.PressedDown)
                or
                (_, Support.Squeezed);

    /// <summary>The set in which every node is active that can hold a part, and no other.</summary>
    public ImmutableArray<bool> AllHolding()
    {
        var active = new bool[contact.Length];
        foreach (var nodes in holders)
        foreach (var i in nodes)
            active[i] = true;
        return active.Seal();
    }

    public bool LetsGo(ImmutableArray<bool> active) => AreHeld(active).Contains(false);

    /// <summary>The set, with one more node on each part that it lets go: the one nearest to the obstacle.</summary>
    public ImmutableArray<bool> Anchored(ImmutableArray<bool> active, ContactState state)
    {
        var isHeld = AreHeld(active);
        if (!isHeld.Contains(false))
            return active;
        var anchored = active.ToArray();
        foreach (var nodes in holders.Where((_, part) => !isHeld[part]))
        {
            double Penetration(int i) => contact[i].Penetration(state.U[i]);
            var deepest = ranks.Greatest(nodes.Select(Penetration).DefaultIfEmpty(double.NegativeInfinity).Max());
            var nearest = Array.FindAll(nodes, i => Penetration(i) == deepest);
            if (ranks.Least(nearest.Length > 0 ? ranks.Index : ranks.Count) == ranks.Index)
                anchored[nearest.MaxBy(i => state.Lambda[i])] = true;
        }
        return anchored.Seal();
    }

    private static int[][] Holders(SolidParts parts, Support[] supports, ContactNode[] contact)
    {
        var ofPart = Enumerable
            .Range(0, contact.Length)
            .Where(i => CanHold(contact[i].Bound, supports[parts[contact[i].Node]]))
            .ToLookup(i => parts[contact[i].Node]);
        return
        [
            .. Enumerable
                .Range(0, supports.Length)
                .Where(part => supports[part] != Support.Anchored)
                .Select(part => ofPart[part].ToArray()),
        ];
    }

    private bool[] AreHeld(ImmutableArray<bool> active) =>
        holders.Length == 0 ? [] : ranks.Any(Array.ConvertAll(holders, nodes => Array.Exists(nodes, i => active[i])));
}
