using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Composition;

/// <summary>Gives the solution of one slab the counts and the range of the whole.</summary>
internal static class SlabSolutions
{
    public static Solution WithTotals(this Solution solution, Ranks ranks)
    {
        if (solution.Problem.Grid.Slab is null)
            return solution with { Ranks = ranks.Count };
        ContactState Counted(ContactState state) =>
            state with
            {
                ActiveElsewhere = (int)ranks.Sum(state.ActiveCount) - state.ActiveCount,
            };
        var least = double.PositiveInfinity;
        var greatest = double.NegativeInfinity;
        foreach (var value in Halo.Of(solution.Problem.Grid, ranks).Owned(solution.U.Raw()))
        {
            least = double.MinNumber(least, value);
            greatest = double.MaxNumber(greatest, value);
        }
        return solution with
        {
            Ranks = ranks.Count,
            Contact = Counted(solution.Contact),
            Iterations =
            [
                .. solution.Iterations.Select(iterate => iterate with { Contact = Counted(iterate.Contact) }),
            ],
            Totals = new SlabTotals(
                ranks.Least(least),
                ranks.Greatest(greatest),
                (long)ranks.Sum(solution.ContactNodes.Length)
            ),
        };
    }
}
