using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Establishes the accuracy of an iteration's last iterate: refines it to the tolerance, or estimates its error.</summary>
internal static class Assessment
{
    /// <summary>A longer step can pass far through the obstacle, and leaves the norm of u in doubt too.</summary>
    private const double LargestTrusted = 0.25;

    /// <summary>An estimate is good enough once the error that is left is this part of it.</summary>
    private const double PartLeft = 0.3;

    /// <summary>For a distance beyond <see cref="LargestTrusted"/>, the error that may be left.</summary>
    private const double LeftOfLarge = 0.02;

    /// <summary>After this many steps of the size of rounding, no further one helps.</summary>
    private const int MostStepsAtRounding = 3;

    /// <summary>Where the steps show no steady fall, the sum of this many stands in for the error.</summary>
    private const int StepsInRoughEstimate = 20;

    public static Fin<Answer> Of(LinearSolution last, Termination outcome)
    {
        var job = last.Scheme.Job;
        if (job.Method.Tolerance is { } tolerance && outcome == Termination.Converged)
            return job.Session.Run("refinement", () => Refine(last, tolerance, tolerance));
        var answer = new Answer(last.V.Value, last.Contact, outcome);
        if (!job.Method.Estimate && job.Method.Tolerance is null)
            return answer;
        return job.Session.Run("estimate", () =>
            Estimate(last, outcome).Map(estimate => answer with { Estimate = estimate })
        );
    }

    /// <summary>Refines until the estimate is under <paramref name="aim"/>, or until no step helps.</summary>
    /// <param name="start">The iterate.</param>
    /// <param name="aim">Where to stop.</param>
    /// <param name="tolerance">What counts as converged.</param>
    public static Fin<Answer> Refine(LinearSolution start, double aim, double tolerance)
    {
        static bool Meets(Refined step, double error) => step.IsSettled && step.Remaining <= error;
        Termination OutcomeOf(Refined step) =>
            step switch
            {
                _ when !Meets(step, tolerance) => Termination.ToleranceMissed,
                { SatisfiesKkt: false } => Termination.Stalled,
                _ => Termination.Converged,
            };
        return from end in Refinement
                .Steps(start, start.Scheme.Job.Stages)
                .Until(step => Meets(step, aim) || step.StepsAtRounding == MostStepsAtRounding)
            select new Answer(end.Descent.V, end.Descent.Contact, OutcomeOf(end))
            {
                Estimate = end.Remaining ?? end.Steps.TakeLast(StepsInRoughEstimate).Sum(step => step.Size),
                Steps = [.. end.Steps],
            };
    }

    /// <summary>
    /// The relative energy distance from an iterate to where refinement leads: one step, if that is sharp. It uses the
    /// standard stages, so that a replaced one cannot hide its own error.
    /// </summary>
    private static Fin<double> Estimate(LinearSolution start, Termination outcome)
    {
        var job = start.Scheme.Job;

        // A limit, the difference multiplier or a replaced rule may stop at a wrong set, whose error shows only once it is put right.
        var usesResidual = start.Scheme.IsConvex || job.Method.Multiplier == Multiplier.Residual;
        var trustsSet =
            outcome == Termination.Converged && usesResidual && job.Stages.ActiveSet == StageSet.Standard.ActiveSet;
        return Refinement
            .Steps(start, StageSet.Standard)
            .Select(result => result.Map(step => new Travel(step, Distance(start, step))))
            .Until(travel => travel.IsFarEnough(trustsSet))
            .Map(travel => travel.Distance);
    }

    private static double Distance(LinearSolution start, Refined step)
    {
        if (step.Steps.Count == 1 && step.Descent.Active.SameAs(start.Contact.Active))
            return step.Steps[0].Size;
        var job = start.Scheme.Job;
        var travelled = Vectors.Difference(step.Descent.V, start.V.Value);
        return Ratios.Relative(job.Problem.Matrix.EnergyNorm(travelled, job.Executor), step.Descent.Norm);
    }

    private sealed record Travel(Refined Step, double Distance)
    {
        public bool IsFarEnough(bool trustsSet)
        {
            var isShort = Distance < LargestTrusted;
            if (!Step.IsSettled)
                return Step.IsSharp && trustsSet && Step.Steps.Count == 1 && isShort;
            return Step.IsSharp || Step.IsAtRounding || Step.Remaining <= (isShort ? PartLeft * Distance : LeftOfLarge);
        }
    }
}
