using Cem.Domain;

namespace Cem.Pipeline.Solvers;

/// <summary>The one place that knows every solver.</summary>
internal static class SolverList
{
    private static readonly MultiscaleSolver Multiscale = new();
    private static readonly FineSolver Fine = new();
    private static readonly MultigridSolver Multigrid = new();

    /// <summary>A solver by name. <see cref="SolverChoice"/> turns the automatic choice into a name first.</summary>
    public static SolverDefinition Of(Solver solver) =>
        solver switch
        {
            Solver.Multiscale => Multiscale,
            Solver.Fine => Fine,
            Solver.Multigrid => Multigrid,
            _ => throw new ArgumentOutOfRangeException(nameof(solver), solver, "No solver has this name."),
        };
}
