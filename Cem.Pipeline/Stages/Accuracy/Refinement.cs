using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>Where refinement stands after a step.</summary>
/// <param name="Descent">The function, for the active set of the step.</param>
/// <param name="Steps">The steps so far.</param>
/// <param name="Remaining">The relative error that may be left; null while the steps show no steady fall.</param>
/// <param name="IsSharp">Whether one step captures nearly all of the error.</param>
/// <param name="IsSettled">Whether the active set stays as it is.</param>
/// <param name="IsAtRounding">Whether the step was no larger than rounding makes it.</param>
internal sealed record Refined(
    Descent Descent,
    ImmutableList<RefinementStep> Steps,
    double? Remaining,
    bool IsSharp,
    bool IsSettled,
    bool IsAtRounding
);

/// <summary>Steps from an iterate towards the fine-grid solution, updating the active set on the way.</summary>
internal static class Refinement
{
    private const int MostSteps = 1000;

    /// <summary>A longer step can pass far through the obstacle, and leaves the norm of u in doubt too.</summary>
    private const double LargestTrusted = 0.25;

    /// <summary>The relative energy distance from an iterate to where refinement leads: one step, if that is sharp.</summary>
    public static Fin<double> Estimate(Trial trial, Method method)
    {
        var (problem, distance) = (trial.Scheme.Problem, 0.0);

        // The difference multiplier stops at a wrong set, and that error shows only once the set is put right.
        var trustsSet = trial.Scheme.IsConvex || method.Multiplier == Multiplier.Residual;
        foreach (var step in Steps(trial, method))
        {
            if (step.IsFail)
                return (Error)step;
            var (descent, steps, remaining, isSharp, isSettled, isAtRounding) = (Refined)step;
            distance =
                steps.Count == 1
                    ? steps[0].Size
                    : Relative(
                        problem.Matrix.EnergyNorm(
                            Vectors.Difference(descent.V, trial.V.Value),
                            trial.Scheme.Session.Executor
                        ),
                        descent.Norm
                    );
            var isEnough = isSettled
                ? isSharp || isAtRounding || remaining <= (distance < LargestTrusted ? 0.3 * distance : 0.02)
                : isSharp && trustsSet && steps.Count == 1 && distance < LargestTrusted;
            if (isEnough || steps.Count == MostSteps)
                break;
        }
        return distance;
    }

    /// <summary>Refines until the estimate is under the tolerance, or until no step helps.</summary>
    public static Fin<Refined> ToTolerance(Trial trial, Method method)
    {
        var (last, atRounding) = ((Refined?)null, 0);
        foreach (var step in Steps(trial, method))
        {
            if (step.IsFail)
                return step;
            last = (Refined)step;
            atRounding = last.IsAtRounding && last.IsSettled ? atRounding + 1 : 0;
            if (
                (last.IsSettled && last.Remaining <= method.Tolerance)
                || atRounding == 3
                || last.Steps.Count == MostSteps
            )
                break;
        }
        return last!;
    }

    /// <summary>Anything is 100% off a norm of zero.</summary>
    public static double Relative(double size, double norm) => norm > 0 ? size / norm : (size == 0 ? 0 : 1);

    internal static IEnumerable<Fin<Refined>> Steps(Trial trial, Method method)
    {
        var (session, problem) = (trial.Scheme.Session, trial.Scheme.Problem);
        var (descent, steps, guard) = (
            Descent.From(trial.Scheme, trial.Contact.Active, trial.V.Value),
            ImmutableList<RefinementStep>.Empty,
            new PivotGuard()
        );
        descent =
            Anchored(descent, descent.Active) is var start && start != descent.Active
                ? descent.WithActive(start)
                : descent;
        var (opening, patience, blur) = (0.0, 0.3, trial.Scheme.Blur());
        while (true)
        {
            var started = session.Seconds;
            var stepped = descent
                .Step()
                .Bind(next =>
                    ActiveSetIteration.Propose(
                        next.Scheme,
                        (descent = next).Contact,
                        method,
                        Vectors.Magnitude(next.V) * guard.Slack
                    )
                );
            if (stepped.IsFail)
            {
                yield return (Error)stepped;
                yield break;
            }
            var (proposed, size) = (
                new ActiveSet(Anchored(descent, ((ActiveSet)stepped).Active)),
                Relative(descent.Size, descent.Norm)
            );
            steps = steps.Add(new RefinementStep(descent.Contact.ActiveCount, size, session.Seconds - started));
            var isAtRounding = size < 1e-6 && descent.Size <= RoundingEnergy(problem, descent.V);
            var isSharp = blur < 1.2 && Math.Abs(descent.Stretch - 1) < 0.03;
            yield return new Refined(
                descent,
                steps,
                isAtRounding || isSharp
                    ? size
                    : Remaining(steps) * Math.Max(blur / 2, Math.Clamp(descent.Stretch, 1, 10)),
                isSharp,
                proposed.Is(descent.Active),
                isAtRounding
            );

            // Multipliers are only as good as the linear solve, so a weak scheme gets a few steps for each set.
            opening = Math.Max(opening, size);
            if (
                proposed.Is(descent.Active)
                || !(isAtRounding || size <= patience * opening || (patience > 0.1 && blur < 2))
            )
                continue;
            (guard, var next) = guard.Advance(descent.Active, proposed.Active);
            if (guard.IsPivoting && !isAtRounding)
                (guard, next, patience) = (new PivotGuard(), proposed.Active, patience / 10);
            (descent, opening) = (descent.WithActive(next), 0);
        }
    }

    /// <summary>
    /// The energy of the last few steps is about the error before them, and so more than the error now, provided that
    /// the steps fall steadily. The window widens until they do.
    /// </summary>
    private static double? Remaining(ImmutableList<RefinementStep> steps)
    {
        double Energy(int from, int count) =>
            Math.Sqrt(steps.Skip(steps.Count - from).Take(count).Sum(step => step.Size * step.Size));
        for (var window = 1 + steps.Count / 10; 2 * window <= steps.Count; window++)
            if (Energy(window, window) <= 0.4 * Energy(2 * window, window))
                return Energy(window, window);
        return null;
    }

    /// <summary>The energy norm of an error of a few last digits in every nodal value.</summary>
    private static double RoundingEnergy(DiscreteProblem problem, double[] v) =>
        4e-16 * Math.Sqrt(problem.Matrix.DiagonalEnergy(v));

    /// <summary>A body held by contact alone needs one active node, or its matrix is singular.</summary>
    private static ImmutableArray<bool> Anchored(Descent descent, ImmutableArray<bool> active)
    {
        if (!descent.Problem.Boundary.IsFloating || active.Contains(true))
            return active;
        var (state, nodes) = (descent.Contact, descent.Problem.Boundary.Contact);
        return active.SetItem(
            Enumerable.Range(0, nodes.Length).MaxBy(i => (state.U[i] - nodes[i].Gap, state.Lambda[i])),
            true
        );
    }
}
