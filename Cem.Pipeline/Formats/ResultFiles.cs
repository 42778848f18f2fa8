using System.Text;
using Cem.Domain;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats;

/// <summary>
/// Writes a solution as the command line does. No writer holds a copy of the volume. The stream need not seek, and
/// stays open.
/// </summary>
public static class ResultFiles
{
    /// <summary>The nodal values of u as a NumPy array of float64, indexed [y, x] or [z, y, x].</summary>
    public static void WriteNpy(Stream stream, Solution solution) =>
        NumpyFile.Write(stream, solution.Problem.Grid, solution.U.AsSpan());

    /// <summary>u, λ, κ and the flux as structured points in VTK's legacy format.</summary>
    public static void WriteVtk(Stream stream, Solution solution) => VtkFile.Write(stream, solution);

    /// <summary>The time, energy, contact force, active nodes and probes of each step, as CSV.</summary>
    public static void WriteHistory(Stream stream, TimeSummary time) => HistoryFile.Write(stream, time);

    /// <summary>Pictures and tables on one HTML page that works offline.</summary>
    public static void WriteReport(Stream stream, Solution solution, string title) =>
        stream.Write(Encoding.UTF8.GetBytes(RunReport.Html(title, solution, notes: [], warnings: [], links: [])));
}
