using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>The <c>[method]</c> table, in both directions. The pipeline checks the ranges of its numbers.</summary>
internal static class MethodTable
{
    // Each in the order of its enumeration.
    private static readonly string[] Solvers = ["multiscale", "fine", "multigrid", "auto"];
    private static readonly string[] Spaces = ["rebuilt", "fixed"];
    private static readonly string[] Multipliers = ["residual", "difference"];
    private static readonly string[] Weights = ["uniform", "lagrange"];

    public static Method Read(Keyed? table)
    {
        var defaults = new Method();
        if (table is null || !table.IsTableOf(KnownKeys.Method, "{ solver = \"fine\" }"))
            return defaults;
        // Setting the solver, even to its default, tells the pipeline that the user has chosen it.
        var start = table["solver"]?.Choice(Solvers) is { } solver ? new Method { Solver = (Solver)solver } : defaults;
        return start with
        {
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

    /// <summary>The keys that the method's solver uses.</summary>
    public static TableNode Write(Method method)
    {
        var table = new TableNode([]).With("solver", new TextNode(Name(method.Solver)));
        var mayBeMultiscale = method.Solver is Solver.Multiscale or Solver.Auto;
        if (mayBeMultiscale)
            table = table
                .With("coarse", WriteCoarse(method.Coarse.Raw()))
                .With("eigenvectors", WriteCount(method.Eigenvectors))
                .With("layers", WriteCount(method.Layers));
        if (method.Solver != Solver.Fine)
            table = table
                .With("tolerance", method.Tolerance is { } tolerance ? new NumberNode(tolerance) : null)
                .With("estimate", new FlagNode(method.Estimate));
        if (mayBeMultiscale)
            table = table
                .With("space", new TextNode(Name(method.Space)))
                .With("source_corrector", new FlagNode(method.SourceCorrector))
                .With("weight", new TextNode(Name(method.Weight)));
        return table
            .With("multiplier", new TextNode(Name(method.Multiplier)))
            .With("c", new NumberNode(method.C))
            .With("max_iterations", new NumberNode(method.MaxIterations))
            .With("compare", new FlagNode(method.Compare));
    }

    public static string Name(Solver solver) => Solvers[(int)solver];

    public static string Name(Space space) => Spaces[(int)space];

    public static string Name(Multiplier multiplier) => Multipliers[(int)multiplier];

    public static string Name(Weight weight) => Weights[(int)weight];

    private static int[]? ReadCoarse(Keyed value)
    {
        const string Forms = "a whole number, or one for each axis such as [20, 10]";
        if (value.Is("auto"))
            return [];
        if (value.Node is ListNode)
            return value.Wholes(1, 3, Forms);
        return value.Whole(Forms) is { } count ? [count] : null;
    }

    private static Node? WriteCoarse(int[] coarse) =>
        coarse switch
        {
            [] => null,
            [var all] => new NumberNode(all),
            _ => ListNode.Of(coarse),
        };

    private static Count? ReadCount(Keyed? value)
    {
        if (value is null)
            return null;
        return value.Is("auto") ? Count.Auto : value.Whole("a whole number or \"auto\"") ?? Count.Auto;
    }

    private static Node? WriteCount(Count? count) =>
        count switch
        {
            null => null,
            { Value: { } number } => new NumberNode(number),
            _ => new TextNode("auto"),
        };
}
