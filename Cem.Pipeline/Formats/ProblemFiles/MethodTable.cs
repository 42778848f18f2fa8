using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>The <c>[method]</c> table, in both directions. The pipeline checks the ranges of its numbers.</summary>
internal static class MethodTable
{
    // Each in the order of its enumeration.
    private static readonly string[] Solvers = ["multiscale", "fine"];
    private static readonly string[] Spaces = ["rebuilt", "fixed"];
    private static readonly string[] Multipliers = ["residual", "difference"];
    private static readonly string[] Weights = ["uniform", "lagrange"];

    public static Method Read(Keyed? table)
    {
        var defaults = new Method();
        if (table is null || !table.IsTableOf(KnownKeys.Method, "{ solver = \"fine\" }"))
            return defaults;
        return new Method
        {
            Solver = (Solver)(table["solver"]?.Choice(Solvers) ?? (int)defaults.Solver),
            Coarse = [.. table["coarse"] is { } coarse ? ReadCoarse(coarse) ?? [] : []],
            Eigenvectors = ReadCount(table["eigenvectors"]),
            Layers = ReadCount(table["layers"]),
            Tolerance = table["tolerance"] is { } tolerance && !tolerance.Is("none") ? tolerance.Number() : null,
            Estimate = table["estimate"]?.Flag() ?? defaults.Estimate,
            Space = (Space)(table["space"]?.Choice(Spaces) ?? (int)defaults.Space),
            SourceCorrector = table["source_corrector"]?.Flag() ?? defaults.SourceCorrector,
            Multiplier = (Multiplier)(table["multiplier"]?.Choice(Multipliers) ?? (int)defaults.Multiplier),
            Weight = (Weight)(table["weight"]?.Choice(Weights) ?? (int)defaults.Weight),
            C = table["c"]?.Number() ?? defaults.C,
            MaxIterations = table["max_iterations"]?.Whole() ?? defaults.MaxIterations,
            Compare = table["compare"]?.Flag() ?? defaults.Compare,
        };
    }

    public static TableNode Write(Method method)
    {
        var table = new TableNode([]).With("solver", new TextNode(Solvers[(int)method.Solver]));
        if (method.Solver == Solver.Multiscale)
            table = table
                .With(
                    "coarse",
                    method.Coarse switch
                    {
                        [] => null,
                        [var all] => new NumberNode(all),
                        var each => ListNode.Of(each),
                    }
                )
                .With("eigenvectors", WriteCount(method.Eigenvectors))
                .With("layers", WriteCount(method.Layers))
                .With("tolerance", method.Tolerance is { } tolerance ? new NumberNode(tolerance) : null)
                .With("estimate", new FlagNode(method.Estimate))
                .With("space", new TextNode(Spaces[(int)method.Space]))
                .With("source_corrector", new FlagNode(method.SourceCorrector))
                .With("weight", new TextNode(Weights[(int)method.Weight]));
        return table
            .With("multiplier", new TextNode(Multipliers[(int)method.Multiplier]))
            .With("c", new NumberNode(method.C))
            .With("max_iterations", new NumberNode(method.MaxIterations))
            .With("compare", new FlagNode(method.Compare));
    }

    private static int[]? ReadCoarse(Keyed value)
    {
        const string Forms = "a whole number, or one for each axis such as [20, 10]";
        return value.Is("auto") ? []
            : value.Node is ListNode ? value.Wholes(1, 3, Forms)
            : value.Whole(Forms) is { } count ? [count]
            : null;
    }

    private static Count? ReadCount(Keyed? value) =>
        value is null ? (Count?)null
        : value.Is("auto") ? Count.Auto
        : value.Whole("a whole number or \"auto\"") ?? Count.Auto;

    private static Node? WriteCount(Count? count) =>
        count is null ? null
        : count.Value.Value is { } number ? new NumberNode(number)
        : new TextNode("auto");
}
