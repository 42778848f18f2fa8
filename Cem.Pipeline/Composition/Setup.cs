using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>A problem that is checked and assembled, with every choice made.</summary>
/// <param name="Session">The solve that it belongs to.</param>
/// <param name="Problem">The problem as given.</param>
/// <param name="Discrete">The problem on its grid.</param>
/// <param name="Method">The method with its choices filled in.</param>
/// <param name="Spare">The bytes that the solve does not need, and may use to keep factors.</param>
internal sealed record Setup(Session Session, Problem Problem, DiscreteProblem Discrete, Method Method, long Spare)
{
    /// <summary>Memory is checked before any field is read, and again once the layers and the contact nodes are known.</summary>
    public static Fin<Setup> Of(Session session, Problem problem)
    {
        var (method, faults) = (session.Pipeline.Method, InputChecks.Faults(problem, session.Pipeline.Method));
        if (
            faults.Count == 0
            && MemoryNeed.Fault(problem, Choices.Resolve(method, problem.Grid, 1), session.Pipeline) is { } tooLarge
        )
            faults.Add(tooLarge);
        if (faults.Count > 0)
            return Fault.All(faults);
        return Assemble(session, problem).Bind(discrete => Choose(session, problem, discrete));
    }

    public IEnumerable<Fin<Step>> Steps()
    {
        var scheme =
            Method.Solver == Solver.Fine
                ? FineScheme.Start(Session, Discrete, Method.Multiplier)
                : MultiscaleScheme.Start(Session, Discrete, Method, Spare);
        return scheme.IsSucc ? ActiveSetIteration.Steps((Scheme)scheme, Method, 0) : [(Error)scheme];
    }

    private static Fin<Setup> Choose(Session session, Problem problem, DiscreteProblem discrete)
    {
        var (pipeline, method) = (
            session.Pipeline,
            Choices.Resolve(session.Pipeline.Method, problem.Grid, discrete.Medium.Contrast)
        );
        var contacts = discrete.ContactNodes.Length;
        if (MemoryNeed.Fault(problem, method, pipeline, contacts) is { } tooLarge)
            return tooLarge;
        var need = MemoryNeed.Of(problem, method, pipeline.Executor.Concurrency, contacts);
        var spare = (long)Math.Max(0, 0.7 * pipeline.MemoryLimit - need);
        session.MemoRoom = (long)Math.Max(need, pipeline.MemoryLimit - need);
        return new Setup(session, problem, discrete, method, spare);
    }

    private static Fin<DiscreteProblem> Assemble(Session session, Problem problem)
    {
        var grid = problem.Grid;
        var medium = session.Memoised<Medium>("medium", [grid, problem.Kappa], _ => Medium.Sample(grid, problem.Kappa));
        var boundary = session.Memoised<BoundaryData>("boundary", [grid, .. problem.Boundary.Raw()], _ =>
            BoundaryAssembly.Assemble(grid, problem.Boundary)
        );
        var volume = session.Memoised<VolumeLoad>("load", [grid, problem.Source], _ =>
            VolumeLoad.Assemble(grid, problem.Source, session.Executor)
        );
        if (medium.IsSucc && boundary.IsSucc && volume.IsSucc)
            return DiscreteProblem.Of((Medium)medium, (BoundaryData)boundary, (VolumeLoad)volume);
        return Fault.All([
            .. medium.IsFail ? [(Error)medium] : Array.Empty<Error>(),
            .. boundary.IsFail ? [(Error)boundary] : Array.Empty<Error>(),
            .. volume.IsFail ? [(Error)volume] : Array.Empty<Error>(),
        ]);
    }
}
