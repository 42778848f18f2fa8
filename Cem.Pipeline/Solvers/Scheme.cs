using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>A way to solve the linear problem of an active set. Each solve hands on a scheme that knows what it computed.</summary>
internal abstract record Scheme(Job Job)
{
    public DiscreteProblem Problem => Job.Problem;

    /// <summary>Whether the iteration minimises one convex energy, so that single pivots are sure to end it.</summary>
    public abstract bool IsConvex { get; }

    /// <summary>A convex scheme to go on with if this one cycles.</summary>
    public virtual Scheme? Fallback => null;

    protected Session Session => Job.Session;

    protected Executor Executor => Job.Executor;

    /// <summary>Solves with u at the gap on the active nodes.</summary>
    public abstract Fin<LinearSolution> Solve(ImmutableArray<bool> active);

    /// <summary>Approximates A⁻¹·residual, with zero on the Dirichlet and active nodes.</summary>
    public abstract Fin<Correction> Correct(double[] residual, ImmutableArray<bool> active);

    /// <summary>The factor by which an error may exceed the step that its correction gives; 1 for an exact solver.</summary>
    public abstract double ErrorAmplification();

    /// <summary>The scheme that corrects this one's solution for an active set, calling these stages.</summary>
    public virtual Fin<Scheme> ForCorrections(StageSet stages, ImmutableArray<bool> active) =>
        this with
        {
            Job = Job with { Stages = stages },
        };

    /// <summary>Turns the last iterate into an answer that states its accuracy.</summary>
    public virtual Fin<Answer> Assess(LinearSolution last, Termination outcome) => Assessment.Of(last, outcome);

    /// <summary>Takes an answer on towards a smaller error than its tolerance, by which it is still judged.</summary>
    public virtual Fin<Answer> Improve(Answer answer, double aim, double tolerance)
    {
        var v = new Lazy<double[]>(answer.V);
        return from better in Session.Run("refinement", () =>
                Assessment.Refine(new LinearSolution(answer.Contact, v, v, 0, this), aim, tolerance)
            )
            select better with
            {
                Steps = answer.Steps.AddRange(better.Steps),
                Cycles = answer.Cycles,
            };
    }
}

/// <summary>The solution for one active set.</summary>
/// <param name="Contact">Its state on the contact boundary.</param>
/// <param name="V">u − level at every node, computed only if it is asked for.</param>
/// <param name="RoughV">A stand-in for <paramref name="V"/> of about its size, which may be cheaper.</param>
/// <param name="PatchesSolved">The number of coarse cells whose basis was renewed.</param>
/// <param name="Scheme">The scheme for the next solve.</param>
internal sealed record LinearSolution(
    ContactState Contact,
    Lazy<double[]> V,
    Lazy<double[]> RoughV,
    int PatchesSolved,
    Scheme Scheme
)
{
    /// <summary>Whether the solve broke off, as it saw the set to be wrong. The scheme's fallback would finish it.</summary>
    public bool IsUnfinished { get; init; }
}

/// <summary>An approximation of A⁻¹·residual, and the scheme for the next one.</summary>
internal sealed record Correction(double[] Values, Scheme Scheme);

/// <summary>What a solver ends with.</summary>
/// <param name="V">u − level at every node.</param>
/// <param name="Contact">Its state on the contact boundary.</param>
/// <param name="Outcome">Why the solve ended.</param>
internal sealed record Answer(double[] V, ContactState Contact, Termination Outcome)
{
    /// <summary>The estimated relative energy error, if it was asked for.</summary>
    public double? Estimate { get; init; }

    public ImmutableArray<RefinementStep> Steps { get; init; } = [];

    /// <summary>The number of multigrid cycles in all.</summary>
    public int? Cycles { get; init; }
}
