using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>The primal-dual active-set iteration, for any scheme.</summary>
internal static class ActiveSetIteration
{
    /// <summary>A rebuilt space that keeps activating nodes is wandering, and may take very long to close its cycle.</summary>
    private const int MostActivations = 20;

    /// <summary>The iterates, each computed when it is asked for. A fault ends the sequence.</summary>
    public static IEnumerable<Fin<Step>> Steps(Scheme scheme, Method method, double started)
    {
        var (active, guard, scale) = (scheme.Problem.Start, new PivotGuard(), double.NaN);
        for (var k = 0; ; k++)
        {
            var decided = scheme.Solve(active).Bind(trial => Decide(trial, method, scale, guard.Slack));
            if (decided.IsFail)
            {
                yield return (Error)decided;
                yield break;
            }
            (var trial, var proposed, scale) = (Decision)decided;
            Termination? outcome = proposed.Is(active) ? Termination.Converged : null;
            (scheme, guard, active) = outcome is null
                ? Advance(trial, guard, proposed.Active)
                : (scheme, guard, active);
            outcome ??=
                guard.IsPivoting && !scheme.IsConvex
                    ? Termination.Cycled
                    : (k == method.MaxIterations ? Termination.IterationLimit : null);
            yield return new Step(
                new Iterate(k, trial.Contact, trial.PatchesSolved, scheme.Session.Seconds - started),
                trial,
                outcome
            );
            if (outcome is not null)
                yield break;
            started = scheme.Session.Seconds;
        }
    }

    /// <summary>Runs the pipeline's active-set stage.</summary>
    public static Fin<ActiveSet> Propose(Scheme scheme, ContactState state, Method method, double scale)
    {
        var request = new ActiveSetRequest(scheme.Problem, state, method.C, scale);
        return scheme.Session.Run("active set", () =>
            scheme
                .Session.Pipeline.ActiveSet(request, scheme.Session.Executor)
                .Bind(set => StageChecks.Fits(set, request))
        );
    }

    /// <summary>Measuring u costs a sweep, so its size is taken roughly from the first iterate and confirmed on the last.</summary>
    private static Fin<Decision> Decide(Trial trial, Method method, double scale, double slack)
    {
        Fin<Decision> With(double size) =>
            double.IsFinite(size)
                ? Propose(trial.Scheme, trial.Contact, method, size * slack)
                    .Map(proposed => new Decision(trial, proposed, size))
                : Fault.At(
                    "problem",
                    "u is not finite: the data are too large, or κ is too small, for double precision"
                );
        return With(double.IsNaN(scale) ? Vectors.Magnitude(trial.RoughV.Value) : scale)
            .Bind(decision =>
                decision.Proposed.Is(trial.Contact.Active) ? With(Vectors.Magnitude(trial.V.Value)) : decision
            );
    }

    private static (Scheme, PivotGuard, ImmutableArray<bool>) Advance(
        Trial trial,
        PivotGuard guard,
        ImmutableArray<bool> proposed
    )
    {
        var (advanced, next) = guard.Advance(trial.Contact.Active, proposed);
        var letsGo = trial.Scheme.Problem.Boundary.IsFloating && !proposed.Contains(true);
        return
            (advanced.IsPivoting || advanced.Activations > MostActivations || letsGo)
            && trial.Scheme.Fallback is { } convex
            ? (convex, new PivotGuard(), trial.Contact.Active)
            : (trial.Scheme, advanced, next);
    }

    private sealed record Decision(Trial Trial, ActiveSet Proposed, double Scale);
}
