using Cem.Domain;

namespace Cem.Pipeline.Solvers;

/// <summary>The choice of solver, and its memory, for a problem in time.</summary>
internal static class TimeChoice
{
    /// <summary>A factorisation pays for itself within this many steps, up to the sizes below.</summary>
    private const int StepsThatRepayFactor = 4;

    /// <summary>In a volume, a step of the direct solver is the faster up to this many nodes.</summary>
    private const double DirectNodesInVolume = 1e4;

    /// <summary>Each change of the active set factors a dense matrix of the contact nodes.</summary>
    private const double DirectContactNodes = 5e3;

    /// <summary>The nodal vectors of a state, the one before, a step's problem and a few terms of the load.</summary>
    private const int VectorsOfRun = 16;

    /// <summary>A reduced mass matrix and the factors are about as large as the rest of the multiscale space.</summary>
    private const double ReducedCopies = 2;

    /// <summary>The tolerance of multigrid in a run that only measures the error of another.</summary>
    private const double CheckingTolerance = 2e-3;

    public static SolverChoice For(Method method, ProblemSize size)
    {
        var still = size with { Problem = size.Problem with { Time = null } };
        var solver = IsOpen(method) ? Fastest(method, size) : method.Solver;
        var named = method with { Solver = solver, Multiplier = Multiplier.Residual };
        const string residual = "In time λ comes from the residual, so method.multiplier does not apply.";
        var choice = solver == Solver.Multiscale ? Reduced(named, still) : SolverChoice.For(named, still);
        return method.Multiplier == Multiplier.Residual ? choice : choice with { Notes = [residual] };
    }

    /// <summary>The fine-grid method against which the reduced model's error is estimated.</summary>
    public static Method Checker(ProblemSize size)
    {
        var method = new Method { Tolerance = CheckingTolerance };
        return SolverChoice.Resolve(method with { Solver = Fastest(method with { Estimate = false }, size) }, size);
    }

    /// <summary>The peak bytes of a run. An estimate runs a second stepper beside the first.</summary>
    public static double Bytes(ProblemSize size, Method method)
    {
        var stationary = SolverList.Of(method.Solver).Bytes(size, method);
        var runs = method.Estimate ? 2 : 1;
        if (method.Solver != Solver.Multiscale)
            return runs * (stationary + size.VectorBytes(VectorsOfRun));
        var checker = Checker(size) with { Estimate = false };
        var ofCheck = method.Estimate ? Bytes(size, checker) : 0;
        return ReducedCopies * stationary + ofCheck;
    }

    /// <summary>In time the default is the automatic choice, unless a setting of the multiscale space is named.</summary>
    private static bool IsOpen(Method method) =>
        method.Solver == Solver.Auto
        || method
            is {
                NamesSolver: false,
                Eigenvectors: null,
                Layers: null,
                Space: Space.Rebuilt,
                SourceCorrector: false,
                Weight: Weight.Uniform
            }
            && method.Coarse.Raw().Length == 0;

    private static Solver Fastest(Method method, ProblemSize size)
    {
        var direct = method with { Solver = Solver.Fine };

        var fits = Bytes(size, direct) <= size.MemoryLimit / 2.0;
        var isFaster =
            size.Grid.Dimension == 2
                ? size.Nodes <= DirectNodesInVolume || size.Problem.Time!.Steps >= StepsThatRepayFactor
                : size.Nodes <= DirectNodesInVolume;
        return fits && isFaster && size.ContactNodes <= DirectContactNodes ? Solver.Fine : Solver.Multigrid;
    }

    /// <summary>The reduced model is never refined: a tolerance only says what its estimate must meet.</summary>
    private static SolverChoice Reduced(Method method, ProblemSize still)
    {
        var unrefined = method with
        {
            Space = Space.Fixed,
            Tolerance = null,
            Eigenvectors = method.Eigenvectors ?? Count.Auto,
        };
        var choice = SolverChoice.For(unrefined, still);
        return choice with
        {
            Method = choice.Method with
            {
                Tolerance = method.Tolerance,
                Estimate = method.Estimate || method.Tolerance is not null,
            },
        };
    }
}
