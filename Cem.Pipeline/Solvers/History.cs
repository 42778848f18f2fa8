using System.Collections.Immutable;
using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>What is kept of a whole iteration: only its last step holds on to a basis.</summary>
internal sealed record History
{
    private Step? Latest { get; init; }

    public Step Last => Latest!;

    public ImmutableList<Iterate> Iterates { get; private init; } = [];

    /// <summary>Every iterate's nodal values, if they were asked for.</summary>
    public ImmutableList<double[]> Values { get; private init; } = [];

    /// <summary>The first iterate in the fixed space, if the iteration changed to it.</summary>
    public int? FixedFrom { get; private init; }

    /// <summary>The time spent on nodal values that only a comparison needs.</summary>
    public double ExtraSeconds { get; private init; }

    public static Fin<History> Of(Job job, bool keepValues) =>
        ActiveSetIteration
            .Steps(job)
            .Accumulate(new History(), (history, step) =>
                keepValues ? history.Add(job, step).AddValues(job.Session, step) : history.Add(job, step)
            );

    /// <summary>The last iterate as an answer that states its accuracy.</summary>
    public Fin<Answer> Assess() => Last.Solution.Scheme.Assess(Last.Solution, Last.Outcome!.Value);

    private History Add(Job job, Step step)
    {
        var hasChangedSpace = step.Multiscale is { } scheme && scheme.Space != job.Method.Space;
        return this with
        {
            Latest = step,
            Iterates = Iterates.Add(step.Iterate),
            FixedFrom = FixedFrom ?? (hasChangedSpace ? step.Iterate.Index : null),
        };
    }

    private History AddValues(Session session, Step step)
    {
        var started = session.Seconds;
        var values = step.U.Raw();
        return this with { Values = Values.Add(values), ExtraSeconds = ExtraSeconds + session.Seconds - started };
    }
}
