using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Solvers;

/// <summary>All that the rest of the pipeline knows of one solver.</summary>
internal abstract class SolverDefinition
{
    /// <summary>The faults of the settings that this solver reads, on a valid grid.</summary>
    public abstract List<Error> Faults(Method method, Grid grid);

    /// <summary>Fills in what the method leaves open. The choices depend on the problem alone, never on the machine.</summary>
    public abstract Method Resolve(Method method, Grid grid, double contrast);

    /// <summary>
    /// The peak bytes of a solve with a resolved method, for a medium with no repeated cells. Factors that are kept only
    /// to save time are left out, as they take what is spare.
    /// </summary>
    public abstract double Bytes(ProblemSize size, Method method);

    /// <summary>Why no amount of memory would do; null if some would.</summary>
    public virtual Error? Limit(ProblemSize size) => null;

    /// <summary>Runs what does not depend on the active set.</summary>
    public abstract Fin<Scheme> Start(Job job);
}
