using Cem.Domain;
using Cem.Pipeline.Solvers;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Composition;

/// <summary>Refuses a solve that would not fit in memory, and says what would.</summary>
internal static class MemoryCheck
{
    /// <summary>A comparison keeps the nodal values of about this many iterates.</summary>
    private const int ComparedVectors = 24;

    /// <summary>The peak bytes of a solve and its comparison.</summary>
    public static double Need(ProblemSize size, SolverChoice choice) =>
        Need(size, choice.Method)
        + (choice.Reference is { } reference ? Need(size, reference) + size.VectorBytes(ComparedVectors) : 0);

    public static Fin<SolverChoice> Fitting(ProblemSize size, SolverChoice choice)
    {
        var need = Need(size, choice);
        if (size.Nodes > Grid.MaximumNodes)
            return Fault.At(
                "cells",
                $"a {size.Grid} grid is too large: it needs about {Words.Gigabytes(need)} of memory, and has more than the limit of {Grid.MaximumNodes} nodes; use fewer cells, or crop the medium"
            );
        if (need > size.MemoryLimit)
            return Fault.At(
                "cells",
                $"a {size.Grid} grid is too large for this method: it needs about {Words.Gigabytes(need)} of memory, and {Words.Gigabytes(size.MemoryLimit)} is available; {Remedy(size, choice.Method)}"
            );
        return (Limit(size, choice.Method) ?? Limit(size, choice.Reference)) is { } fault ? fault : choice;
    }

    private static double Need(ProblemSize size, Method method) =>
        size.Problem.Time is null ? SolverList.Of(method.Solver).Bytes(size, method) : TimeChoice.Bytes(size, method);

    private static Error? Limit(ProblemSize size, Method? method) =>
        method is null ? null : SolverList.Of(method.Solver).Limit(size);

    /// <summary>The least change of method that fits.</summary>
    private static string Remedy(ProblemSize size, Method method)
    {
        double NeedOf(Method other) => Need(size, SolverChoice.For(other, size));
        bool Fits(Method other) => NeedOf(other) <= size.MemoryLimit;
        if (method.Compare && Fits(method with { Compare = false }))
            return "set method.compare = false";
        if (method.Layers?.Value > 1 && Fits(method with { Layers = 1 }))
            return "use fewer layers, with method.tolerance to keep the accuracy";
        var automatic = new Method { Solver = Solver.Auto };
        if (Fits(automatic))
            return $"set method.solver = \"auto\", which needs about {Words.Gigabytes(NeedOf(automatic))}";
        return "use fewer cells, or crop the medium";
    }
}
