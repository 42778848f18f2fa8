using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>What the active-set stage makes of a state.</summary>
/// <param name="Active">The next set.</param>
/// <param name="Repeats">Whether that is the state's own set.</param>
/// <param name="SatisfiesKkt">Whether it repeats with u ≤ gap and λ ≥ 0, which a replaced stage need not ensure.</param>
/// <param name="Scale">The size of u against which rounding was judged.</param>
internal sealed record Proposal(ImmutableArray<bool> Active, bool Repeats, bool SatisfiesKkt, double Scale)
{
    /// <summary>A replaced stage may take this much more for rounding than the standard one does.</summary>
    private const double Latitude = 1000;

    /// <summary>Measuring u costs a sweep, so its size is taken roughly from the first iterate and confirmed on the last.</summary>
    public static Fin<Proposal> For(LinearSolution solution, double? knownScale, double slack)
    {
        Fin<Proposal> At(double scale) => For(solution.Scheme.Job, solution.Contact, scale, slack);
        return from rough in At(knownScale ?? Vectors.Magnitude(solution.RoughV.Value))
            from confirmed in rough.Repeats ? At(Vectors.Magnitude(solution.V.Value)) : rough
            select confirmed;
    }

    /// <summary>Runs the job's active-set stage.</summary>
    /// <param name="job">Names the stage.</param>
    /// <param name="state">The current set, with its u and λ.</param>
    /// <param name="ownScale">The size of u − level on this rank.</param>
    /// <param name="slack">Widens the rounding thresholds.</param>
    public static Fin<Proposal> For(Job job, ContactState state, double ownScale, double slack)
    {
        var scale = job.Problem.Ranks.Greatest(ownScale);
        return For(job, new ActiveSetRequest(job.Problem, state, job.Method.C, scale * slack), scale);
    }

    /// <summary>The same for any request.</summary>
    public static Fin<Proposal> For(Job job, ActiveSetRequest request, double scale)
    {
        var ranks = job.Problem.Ranks;

        if (!double.IsFinite(scale))
            return Fault.At(
                "problem",
                "u is not finite: the data are too large, or κ is too small, for double precision. If a tiny κ stands for a void, use 0"
            );

        var next = job.Session.Run("active set", () => job.Stages.ActiveSet.Run(request, job.Executor));
        return from active in ranks.Agree(next.Bind(set => Fitting(set, request)))
            let repeats = ranks.All(active.SameAs(request.State.Active))
            select new Proposal(active, repeats, repeats && ranks.All(Holds(request)), scale);
    }

    private static bool Holds(ActiveSetRequest request) =>
        ActiveSet.Update(request with { Scale = Latitude * request.Scale }).Active.SameAs(request.State.Active);

    private static Fin<ImmutableArray<bool>> Fitting(ActiveSet set, ActiveSetRequest request) =>
        set.Active.Raw().Length == request.Nodes.Length
            ? set.Active
            : Fault.At("active set", $"needs an entry for each of the {request.Nodes.Length} contact nodes");
}
