using System.Collections.Immutable;
using Cem.Domain;

namespace Cem.Pipeline.Discretisation;

/// <summary>The parts that only contact holds. Each needs an active node, or A is singular.</summary>
internal sealed class FloatingParts
{
    private readonly ContactNode[] contact;

    // For each such part, the contact nodes that can hold it.
    private readonly int[][] holders;

    public FloatingParts(SolidParts parts, Support[] supports, ContactNode[] contact)
    {
        this.contact = contact;
        holders = Array.TrueForAll(supports, support => support == Support.Anchored)
            ? []
            :
            [
                .. Enumerable
                    .Range(0, contact.Length)
                    .Where(i => CanHold(contact[i].Bound, supports[parts[contact[i].Node]]))
                    .GroupBy(i => parts[contact[i].Node], (_, nodes) => nodes.ToArray()),
            ];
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

    public bool LetsGo(ImmutableArray<bool> active) => Array.Exists(holders, nodes => IsLetGo(nodes, active));

    /// <summary>The set, with one more node on each part that it lets go: the one nearest to the obstacle.</summary>
    public ImmutableArray<bool> Anchored(ImmutableArray<bool> active, ContactState state)
    {
        var loose = Array.FindAll(holders, nodes => IsLetGo(nodes, active));
        if (loose.Length == 0)
            return active;
        var anchored = active.ToArray();
        foreach (var nodes in loose)
            anchored[nodes.MaxBy(i => (contact[i].Penetration(state.U[i]), state.Lambda[i]))] = true;
        return anchored.Seal();
    }

    private static bool IsLetGo(int[] nodes, ImmutableArray<bool> active) => !Array.Exists(nodes, i => active[i]);
}
