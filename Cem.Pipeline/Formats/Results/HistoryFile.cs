using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>history.csv: one row per step, from step 1.</summary>
internal static class HistoryFile
{
    public static void Write(Stream stream, TimeSummary time)
    {
        using var text = new StreamWriter(stream, bufferSize: 1 << 14, leaveOpen: true) { NewLine = "\n" };
        var probes = Enumerable.Range(1, time.History[0].Probes.Length).Select(number => $",probe_{number}");
        text.WriteLine("t,energy,contact_force,active" + string.Concat(probes));
        foreach (var row in time.History)
        {
            double[] cells = [row.Time, row.Energy, row.ContactForce, row.Active, .. row.Probes];
            text.WriteLine(string.Join(',', Array.ConvertAll(cells, cell => Numbers.Exact(cell))));
        }
    }
}
