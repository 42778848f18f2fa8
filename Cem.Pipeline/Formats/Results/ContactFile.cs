using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>contact.csv: one row per contact node.</summary>
internal static class ContactFile
{
    public static void Write(Stream stream, Solution solution)
    {
        var part = new FilePart(stream, solution.Problem.Grid);
        part.WriteOnce(
            solution.Problem.Grid.Dimension == 3 ? "x,y,z,u,gap,lambda,active\n"u8 : "x,y,u,gap,lambda,active\n"u8
        );

        // A rank's place in the file depends on the length of the others' text.
        using var rows = new MemoryStream();
        WriteRows(rows, solution);
        rows.WriteTo(part.Share(rows.Length));
    }

    private static void WriteRows(Stream stream, Solution solution)
    {
        var grid = solution.Problem.Grid;
        var state = solution.Contact;
        using var text = new StreamWriter(stream, bufferSize: 1 << 14, leaveOpen: true) { NewLine = "\n" };
        var nodes = solution.ContactNodes.Raw();
        for (var i = 0; i < nodes.Length; i++)
        {
            var (x, y, z) = grid.Position(nodes[i].Node);
            Cell(x);
            Cell(y);
            if (grid.Dimension == 3)
                Cell(z);
            Cell(state.U[i]);
            Cell(nodes[i].Gap);
            Cell(state.Lambda[i]);
            text.WriteLine(state.Active[i] ? '1' : '0');
        }

        void Cell(double value) => text.Write(Numbers.Exact(value) + ",");
    }
}
