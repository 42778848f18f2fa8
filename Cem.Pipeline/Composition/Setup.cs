using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Composition;

/// <summary>A problem that is checked and assembled, with every choice made.</summary>
/// <param name="Session">The solve that it belongs to.</param>
/// <param name="Problem">The problem as given.</param>
/// <param name="Choice">The solvers to use.</param>
/// <param name="Job">What the solver is given.</param>
internal sealed record Setup(TracedSession Session, Problem Problem, SolverChoice Choice, Job Job)
{
    /// <summary>Kept factors may fill memory up to this part; the rest is left to garbage and to the estimate's error.</summary>
    private const double UsableMemory = 0.7;

    public required ProblemSize Size { get; init; }

    /// <summary>The problem in time on its grid; null for a stationary one.</summary>
    public Motion? Motion { get; init; }

    /// <summary>Memory is checked before any field is read, and again once the contrast and the contact nodes are known.</summary>
    public static Fin<Setup> Of(TracedSession session, Problem problem)
    {
        var pipeline = session.Pipeline;
        var ranks = pipeline.Ranks;
        var wholeSize = Distribution.SizeOf(problem, pipeline);
        return from method in Fault.Unless(Faults(problem, pipeline.Method), () => pipeline.Method)
            from own in Distribution.Of(method, wholeSize, ranks)
            let roughSize = wholeSize with
            {
                Problem = own.Problem,
            }
            from roughChoice in ranks.Agree(Choose(own.Method, roughSize))
            from assembled in Assemble(session, own.Problem)
            let discrete = assembled.Discrete
            let size = roughSize with
            {
                CountedContacts = discrete.ContactNodes.Length,
                Contrast = discrete.Medium.EffectiveContrast,
            }
            from choice in ranks.Agree(Choose(own.Method, size))
            select Budgeted(session, size, choice with { Notes = [.. own.Notes, .. choice.Notes] }, discrete) with
            {
                Motion = assembled.Motion,
            };
    }

    private static Fin<Assembled> Assemble(TracedSession session, Problem problem) =>
        problem.Time is null
            ? MemoisedAssembly.Of(session, problem).Map(discrete => new Assembled(discrete, null))
            : Motion
                .Of(session, new MemoisedAssembly(session), problem)
                .Map(motion => new Assembled(motion.Body.Still, motion));

    public static List<Error> Faults(Problem problem, Method method) =>
        ProblemChecks.GridFaults(problem.Grid) is { Count: > 0 } faults
            ? faults
            : [.. ProblemChecks.Faults(problem), .. SolverChoice.Faults(method, problem.Grid)];

    private static Fin<SolverChoice> Choose(Method method, ProblemSize size) =>
        MemoryCheck.Fitting(size, SolverChoice.For(method, size));

    private static Setup Budgeted(
        TracedSession session,
        ProblemSize size,
        SolverChoice choice,
        DiscreteProblem discrete
    )
    {
        var need = MemoryCheck.Need(size, choice);
        var spare = (long)Math.Max(0, UsableMemory * size.MemoryLimit - need);
        session.MemoRoom = (long)Math.Max(need, size.MemoryLimit - need);
        return new Setup(
            session,
            size.Problem,
            choice,
            new Job(session, session.Pipeline.StageSet, discrete, choice.Method, spare)
        )
        {
            Size = size,
        };
    }

    private sealed record Assembled(DiscreteProblem Discrete, Motion? Motion);
}
