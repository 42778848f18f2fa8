using System.Collections.Immutable;
using Cem.Domain;
using LanguageExt.Common;

namespace Cem.Pipeline.Solvers;

/// <summary>The solvers that a solve uses.</summary>
/// <param name="Method">The method of the solve, with every choice filled in.</param>
/// <param name="Reference">The method that a comparison is made with; null if there is none.</param>
/// <param name="Notes">What the user may like to know of the choice.</param>
internal sealed record SolverChoice(Method Method, Method? Reference, ImmutableArray<string> Notes)
{
    /// <summary>The faults of a method on a valid grid.</summary>
    public static List<Error> Faults(Method method, Grid grid)
    {
        var faults = new List<Error>();
        if (method.Solver is Solver.Multiscale or Solver.Fine)
            faults.AddRange(SolverList.Of(method.Solver).Faults(method, grid));
        else if (method.Solver != Solver.Auto)
            faults.Add(Fault.At("method.solver", $"{method.Solver} is not available"));
        if (!(method.C > 0 && double.IsFinite(method.C)))
            faults.Add(Fault.At("method.c", "must be positive and finite"));
        if (method.MaxIterations < 0)
            faults.Add(Fault.At("method.max_iterations", "must not be negative"));
        return faults;
    }

    /// <summary>Chooses for a valid method.</summary>
    public static SolverChoice For(Method method, ProblemSize size)
    {
        var named = method.Solver == Solver.Auto ? method with { Solver = Solver.Fine } : method;
        var reference = method.Compare ? Resolve(method with { Solver = Solver.Fine }, size) : null;
        return new SolverChoice(Resolve(named, size), reference, []);
    }

    public static Method Resolve(Method method, ProblemSize size) =>
        SolverList.Of(method.Solver).Resolve(method, size.Grid, size.Contrast);
}
