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
    /// <summary>The tolerance of multigrid where it stands in for the direct solver.</summary>
    private const double ReferenceTolerance = 1e-9;

    /// <summary>The direct solver factors a dense matrix of the contact nodes for each set, which is quick up to this.</summary>
    private const int FewContactNodes = 2000;

    /// <summary>Beyond these, the direct solver takes minutes.</summary>
    private static readonly NodeLimit DirectReference = new(InPlane: 1e7, InVolume: 3e5);

    /// <summary>Up to these, the direct solver is the faster. docs/performance.md has the measurements.</summary>
    private static readonly NodeLimit DirectIsFaster = new(InPlane: 1e5, InVolume: 1e4);

    /// <summary>Beyond these, multiscale takes seconds longer than multigrid.</summary>
    private static readonly NodeLimit MultiscaleIsQuick = new(InPlane: 3e5, InVolume: 3e4);

    /// <summary>The faults of a method on a valid grid.</summary>
    public static List<Error> Faults(Method method, Grid grid)
    {
        var faults = new List<Error>();
        if (Enum.IsDefined(method.Solver))
            faults.AddRange(
                SolverList.Of(method.Solver == Solver.Auto ? Solver.Multigrid : method.Solver).Faults(method, grid)
            );
        else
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
        if (size.Problem.Time is not null)
            return TimeChoice.For(method, size);
        if (method.Solver == Solver.Auto)
            return Named(Fastest(method, size), size);
        var choice = Named(method, size);
        return LeavesAllOpen(method) ? Reconsidered(choice, method, size) : choice;
    }

    public static Method Resolve(Method method, ProblemSize size) =>
        SolverList.Of(method.Solver).Resolve(method, size.Grid, size.Contrast);

    private static SolverChoice Named(Method method, ProblemSize size)
    {
        var resolved = Resolve(method, size);
        const string residual = "Multigrid takes λ from the residual, so method.multiplier does not apply to it.";
        return new SolverChoice(
            resolved,
            method.Compare ? ReferenceFor(resolved, size) : null,
            resolved.Multiplier == method.Multiplier ? [] : [residual]
        );
    }

    /// <summary>Only the residual multiplier leads to the fine-grid solution, so only it can meet a tolerance.</summary>
    private static Method Fastest(Method method, ProblemSize size)
    {
        var direct = method with { Solver = Solver.Fine, Multiplier = Multiplier.Residual };

        // Multigrid slows down on a strong anisotropy across the axes, and in a plane the direct solver is never far behind.
        var isSkewPlane = size.Grid.Dimension == 2 && size.Problem.Kappa.Component(0, 1) is not null;
        var prefersDirect = (isSkewPlane || DirectIsFaster.Admits(size)) && size.ContactNodes <= FewContactNodes;
        return prefersDirect && Fits(size, direct) ? direct : direct with { Solver = Solver.Multigrid };
    }

    private static Method ReferenceFor(Method method, ProblemSize size)
    {
        var direct = Resolve(method with { Solver = Solver.Fine }, size);
        var mustBeDirect = method.Solver == Solver.Fine || method.Multiplier == Multiplier.Difference;
        var mayBeDirect = size.Grid.Slab is null && DirectReference.Admits(size) && Fits(size, direct, method);
        return mustBeDirect || mayBeDirect
            ? direct
            : Resolve(method with { Solver = Solver.Multigrid, Tolerance = ReferenceTolerance }, size);
    }

    /// <summary>Whether the method asks for the fine-grid solution, and not for a solver or a multiscale space.</summary>
    private static bool LeavesAllOpen(Method method) =>
        method is { NamesSolver: false, Eigenvectors: null, Layers: null } && method.Coarse.Raw().Length == 0;

    /// <summary>The default solver stays unless it cannot run.</summary>
    private static SolverChoice Reconsidered(SolverChoice multiscale, Method method, ProblemSize size)
    {
        if (!Fits(size, multiscale.Method))
        {
            var multigrid = Named(method with { Solver = Solver.Multigrid }, size);
            var note =
                $"The multiscale solver would need about {Words.Gigabytes(Bytes(size, multiscale.Method))} of memory, and {Words.Gigabytes(size.MemoryLimit)} is available, so multigrid was used.";
            return multigrid with { Notes = [note, .. multigrid.Notes] };
        }
        const string hint =
            "With method.solver = \"auto\", multigrid would solve a grid of this size several times sooner.";
        return MultiscaleIsQuick.Admits(size) ? multiscale : multiscale with { Notes = [hint] };
    }

    private static double Bytes(ProblemSize size, Method method) => SolverList.Of(method.Solver).Bytes(size, method);

    private static bool Fits(ProblemSize size, Method method, Method? beside = null) =>
        SolverList.Of(method.Solver).Limit(size) is null
        && Bytes(size, method) + (beside is null ? 0 : Bytes(size, beside)) <= size.MemoryLimit;

    /// <summary>A number of nodes for each dimension.</summary>
    private sealed record NodeLimit(double InPlane, double InVolume)
    {
        public bool Admits(ProblemSize size) => size.Nodes <= (size.Grid.Dimension == 2 ? InPlane : InVolume);
    }
}
