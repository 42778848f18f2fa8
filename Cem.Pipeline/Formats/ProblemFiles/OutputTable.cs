namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>The <c>[output]</c> table: which of the large or slow result files to write.</summary>
internal sealed record OutputTable(bool U = true, bool Vtk = true, bool Report = true)
{
    public static OutputTable Read(Keyed? table) =>
        table is not null && table.IsTableOf(KnownKeys.Output, "{ vtk = false }")
            ? new(table["u"]?.Flag() ?? true, table["vtk"]?.Flag() ?? true, table["report"]?.Flag() ?? true)
            : new();

    public TableNode Write() =>
        new([new("u", new FlagNode(U)), new("vtk", new FlagNode(Vtk)), new("report", new FlagNode(Report))]);
}
