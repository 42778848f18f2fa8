namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>The keys of each table of a problem file.</summary>
internal static class KnownKeys
{
    public static readonly string[] Root = Words(
        "format size cells source kappa capacity density boundary time method output vary"
    );
    public static readonly string[] Tensor = Words("xx yy zz xy xz yz");
    public static readonly string[] Pattern = Words("pattern seed contrast");

    /// <summary>In the order of <see cref="Domain.Side"/>.</summary>
    public static readonly string[] Sides = Words("xmin xmax ymin ymax zmin zmax");
    public static readonly string[] Piece = Words("dirichlet contact neumann robin where bound");
    public static readonly string[] Method = Words(
        "solver coarse eigenvectors layers tolerance estimate space source_corrector multiplier weight c max_iterations compare"
    );

    public static readonly string[] Time = Words("end steps initial velocity frames probes");

    public static readonly string[] Output = Words("u vtk report");

    /// <summary>What to write in place of an unknown key. A key from another table is a likelier slip than a near spelling.</summary>
    public static string Advice(string key, string[] known) =>
        key switch
        {
            _ when Root.Contains(key) => "it belongs at the top of the file, above the first [table].",
            _ when Method.Contains(key) => "it belongs in [method].",
            _ when Time.Contains(key) => "it belongs in [time].",
            _ when Output.Contains(key) => "it belongs in [output].",
            _ when Sides.Contains(key) => "it belongs in [boundary].",
            _ when Piece.Contains(key) => $"it belongs to a side, as in boundary.ymin.{key}.",
            _ when Synonym(key) is { } synonym && known.Contains(synonym) => $"did you mean \"{synonym}\"?",
            "dt" or "tau" when known == Time => "give end and steps; a step's length is their quotient.",
            _ => Spelling.Suggest(key, known),
        };

    private static string? Synonym(string key) =>
        key switch
        {
            "left" => "xmin",
            "right" => "xmax",
            "bottom" => "ymin",
            "top" => "ymax",
            "f" or "load" or "rhs" => "source",
            "k" or "permeability" or "conductivity" => "kappa",
            "gap" or "obstacle" => "contact",
            "rho" or "mass" => "density",
            "damping" or "storage" => "capacity",
            "duration" or "t_end" => "end",
            "npy" => "u",
            "html" => "report",
            "flux" => "neumann",
            _ => FileTable.Synonym(key),
        };

    private static string[] Words(string text) => text.Split(' ');
}
