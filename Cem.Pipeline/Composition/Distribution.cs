using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>How several ranks share a solve.</summary>
/// <param name="Problem">What this rank solves: its slab for multigrid, and else the whole problem.</param>
/// <param name="Method">The method, with the solver named.</param>
/// <param name="Notes">What the user may like to know of the choice.</param>
internal sealed record Distribution(Problem Problem, Method Method, ImmutableArray<string> Notes)
{
    /// <summary>Multigrid is spread over slabs along the last axis. The other solvers hold the whole grid on every rank.</summary>
    public static Fin<Distribution> Of(Method method, ProblemSize size, Ranks ranks)
    {
        var problem = size.Problem;
        if (ranks.Count == 1 || size.Grid.Slab is not null)
            return new Distribution(problem, method, []);
        var choice = SolverChoice.For(method, size);
        if (choice.Method.Solver == Solver.Multiscale)
            return new Distribution(problem, method, []);
        if (choice.Method.Solver == Solver.Fine)
            return new Distribution(problem, choice.Method, [.. choice.Notes, Unshared(method, ranks)]);
        var layers = size.Grid.Cells[^1] + 1L;
        if (ranks.Count > layers)
            return Fault.At(
                "cells",
                $"each of the {ranks.Count} ranks needs a layer of nodes along {"xyz"[size.Grid.Dimension - 1]}, but the grid has {layers}; start fewer ranks"
            );
        return new Distribution(
            problem with
            {
                Grid = size.Grid.SlabOf(ranks.Index, ranks.Count),
            },
            choice.Method,
            choice.Notes
        );
    }

    /// <summary>Whether a valid problem would be spread over slabs. It reads no field.</summary>
    public static bool IsOnSlabs(Problem problem, ContactPipeline pipeline) =>
        SizeOf(problem, pipeline) is var size
        && IsValid(problem, pipeline)
        && SolverChoice.For(pipeline.Method, size).Method.Solver == Solver.Multigrid;

    /// <summary>The grid on which this rank's solution will lie.</summary>
    public static Grid OwnGrid(Problem problem, ContactPipeline pipeline) =>
        pipeline.Ranks is { Count: > 1 } ranks && IsOnSlabs(problem, pipeline)
            ? problem.Grid.SlabOf(ranks.Index, ranks.Count)
            : problem.Grid;

    /// <summary>Whether one rank could solve a problem alone, in its share of the memory. It reads no field.</summary>
    public static bool FitsOneRank(Problem problem, ContactPipeline pipeline) =>
        SizeOf(problem, pipeline) is var size
        && IsValid(problem, pipeline)
        && MemoryCheck.Fitting(size, SolverChoice.For(pipeline.Method, size)).IsSucc;

    /// <summary>The sizes of a whole problem for one of the ranks. All get the same, so that all make the same choices.</summary>
    public static ProblemSize SizeOf(Problem problem, ContactPipeline pipeline)
    {
        var ranks = pipeline.Ranks;
        var threads = (int)ranks.Greatest(pipeline.Executor.Concurrency);
        var memory = pipeline.MemoryLimit / ranks.OnThisMachine;
        return new ProblemSize(problem, threads, ranks.Count == 1 ? memory : (long)ranks.Least(memory));
    }

    private static bool IsValid(Problem problem, ContactPipeline pipeline) =>
        Setup.Faults(problem, pipeline.Method).Count == 0;

    private static string Unshared(Method method, Ranks ranks) =>
        $"The fine solver cannot use several ranks, so each of the {ranks.Count} solved the whole problem. "
        + (
            method.Solver == Solver.Auto
                ? "At this size that is still the fastest."
                : "Set method.solver = \"auto\" to use them."
        );
}
