using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Solvers;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>Assembles through a session's memo.</summary>
internal sealed class MemoisedAssembly(Session session) : Assembler(session.Executor)
{
    public static Fin<DiscreteProblem> Of(Session session, Problem problem) =>
        new MemoisedAssembly(session).Assemble(problem);

    protected override Fin<T> Remember<T>(string stage, object key, Func<Fin<T>> compute)
        where T : class => session.Memoised<T>(stage, key, _ => compute());
}
