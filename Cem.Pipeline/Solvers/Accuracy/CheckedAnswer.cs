using Cem.Domain;
using Cem.Pipeline.Discretisation;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// A solver's answer, checked by the balance of its fluxes. At a high contrast rounding ties each stiff grain to the
/// ground in a factorisation, so corrections come out too short and the estimate with them. The balance still shows it.
/// </summary>
/// <param name="History">The iteration that led to it.</param>
/// <param name="Answer">The answer.</param>
/// <param name="Balance">Its fluxes.</param>
internal sealed record CheckedAnswer(History History, Answer Answer, FluxBalance Balance)
{
    /// <summary>An answer may be this many tolerances off.</summary>
    private const double Allowance = 2;

    /// <summary>Each round gains digits, unless double precision has run out.</summary>
    private const int MostRounds = 4;

    /// <summary>A round aims this far under the error that would just do, but asks for no more than four digits.</summary>
    private const double Margin = 0.3;
    private const double GreatestGain = 1e-4;

    /// <summary>The problem that was solved. Its nodes with two bounds may enforce others than the job's did.</summary>
    public DiscreteProblem Problem => Scheme.Problem;

    /// <summary>Whether the method promises an accuracy, and the fluxes do not balance to it.</summary>
    public bool IsUnbalanced =>
        Answer.Outcome == Termination.Converged && !(Balance.Imbalance <= AllowedImbalance) && Tolerance is not null;

    private Scheme Scheme => History.Last.Solution.Scheme;

    private Method Method => Scheme.Job.Method;

    private double? Tolerance => Method.Solver == Solver.Fine ? Method.DefaultTolerance : Method.Tolerance;

    /// <summary>The last digits of u put a floor under the balance, which a tight tolerance cannot lower.</summary>
    private double AllowedImbalance =>
        Allowance * Math.Max(Tolerance ?? 0, Math.Min(Balance.Noise, Method.DefaultTolerance));

    /// <summary>The fine solver is exact but for rounding, unless the difference multiplier has led it to another set.</summary>
    private bool IsSpoiltByRounding =>
        Method is { Solver: Solver.Fine, Multiplier: Multiplier.Residual }
        && Answer.Outcome == Termination.Converged
        && Answer.Estimate > Tolerance;

    /// <summary>Iterates, assesses, and improves the answer until its fluxes balance or nothing helps.</summary>
    public static Fin<CheckedAnswer> Of(Job job, bool keepValues) =>
        from history in History.Of(job, keepValues)
        from answer in history.Assess()
        from improved in Measured(history, answer).Improved(MostRounds)
        from bounded in improved.WithinBothBounds(keepValues)
        select bounded.Judged();

    private static CheckedAnswer Measured(History history, Answer answer)
    {
        var job = history.Last.Solution.Scheme.Job;
        return new(history, answer, FluxBalance.Of(job.Problem, answer.V, answer.Contact.Active, job.Executor));
    }

    private Fin<CheckedAnswer> Improved(int roundsLeft)
    {
        // Beyond the limit a multiscale space is too poor to gain anything, and is very slow to show it.
        var isHopeless = Method.Solver == Solver.Multiscale && Problem.Medium.Contrast > ContrastLimits.OfBalance;
        if (roundsLeft == 0 || isHopeless || !(IsUnbalanced || IsSpoiltByRounding))
            return this;
        var tolerance = Tolerance!.Value;
        var gain = Math.Clamp(Margin * AllowedImbalance / Balance.Imbalance, GreatestGain, Margin);
        var aim = gain * Math.Min(Answer.Estimate ?? tolerance, tolerance);
        var better = Scheme.Improve(Answer, aim, tolerance).Map(answer => Measured(History, answer));

        // A failure here loses nothing: the answer so far is kept, and says that it is out of balance.
        return better.Exists(next => IsSpoiltByRounding || next.IsBetterThan(this))
            ? ((CheckedAnswer)better).Improved(roundsLeft - 1)
            : this;
    }

    /// <summary>At a high contrast an imbalance that remains refutes the estimate.</summary>
    private CheckedAnswer Judged() =>
        IsSpoiltByRounding || (IsUnbalanced && Problem.Medium.Contrast > ContrastLimits.High)
            ? this with
            {
                Answer = Answer with
                {
                    Outcome = Termination.ToleranceMissed,
                    Estimate = Math.Max(Answer.Estimate ?? 0, Balance.Imbalance),
                },
            }
            : this;

    private bool IsBetterThan(CheckedAnswer other) =>
        Answer.Outcome == Termination.Converged && Balance.Imbalance < other.Balance.Imbalance;

    /// <summary>Refinement may have carried u past a spare bound.</summary>
    private Fin<CheckedAnswer> WithinBothBounds(bool keepValues) =>
        Answer.Outcome == Termination.Converged && Scheme.Job.EnforcingPassedBounds(Answer.Contact, Answer.V) is { } job
            ? Again(job, keepValues)
            : this;

    /// <summary>Each swap of bounds uses up an iterate, so that inexact solves cannot swap for ever.</summary>
    private Fin<CheckedAnswer> Again(Job job, bool keepValues) =>
        Method.MaxIterations == 0
            ? this with
            {
                Answer = Answer with { Outcome = Termination.IterationLimit },
            }
            : Of(job with { Method = Method with { MaxIterations = Method.MaxIterations - 1 } }, keepValues);
}
