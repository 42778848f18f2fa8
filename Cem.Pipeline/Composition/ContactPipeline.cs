using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>A lazy, memoised composition of the stages. Copies made by <c>with</c> share the memo.</summary>
/// <param name="Method">How to solve.</param>
public sealed record ContactPipeline(Method Method)
{
    /// <summary>Runs the parallel loops.</summary>
    public Executor Executor { get; init; } = Executor.AllCores;

    /// <summary>Hears how far long stages have come.</summary>
    public Action<StageProgress>? Progress { get; init; }

    /// <summary>Finds the faults that need no solve: bad data, no solution, too little memory.</summary>
    public Fin<Unit> Check(Problem problem) =>
        Fault.At("method.solver", $"no {Method.Solver} solver for {problem.Grid} yet");

    /// <summary>Solves the problem.</summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public Fin<Solution> Solve(Problem problem, CancellationToken cancellation = default) =>
        Fault.At("method.solver", $"no {Method.Solver} solver for {problem.Grid} yet");
}
