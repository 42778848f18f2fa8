using Cem.Domain;
using Cem.Pipeline;

namespace Cem.Properties.Tests.Support;

/// <summary>Every way to get the fine-grid solution.</summary>
public static class EverySolver
{
    public static TheoryData<string> Names => [.. All];

    public static string[] All => ["fine", "multigrid", "rebuilt", "fixed"];

    public static Method Method(string name, double tolerance) =>
        name switch
        {
            "fine" => new Method { Solver = Solver.Fine },
            "multigrid" => new Method { Solver = Solver.Multigrid, Tolerance = tolerance },
            "fixed" => new Method { Space = Space.Fixed, Tolerance = tolerance },
            _ => new Method { Tolerance = tolerance },
        };

    public static Solution Solve(string name, Problem problem, double tolerance = 1e-8) =>
        Pipeline(name, tolerance).Solve(problem).Value();

    public static ContactPipeline Pipeline(string name, double tolerance) =>
        new(Method(name, tolerance)) { Executor = Executor.Sequential };
}
