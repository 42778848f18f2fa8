using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>
/// solution.vtk: structured points in VTK's legacy format, whose binary numbers are big-endian. The file is several
/// times the size of u, so each field is computed and written in blocks of rows.
/// </summary>
internal sealed class VtkFile
{
    /// <summary>A block stays in the processor's cache between being computed and being written.</summary>
    private const int ValuesPerBlock = 1 << 16;

    private readonly FilePart part;
    private readonly Solution solution;
    private readonly Grid grid;

    private VtkFile(Stream stream, Solution solution)
    {
        part = new FilePart(stream, solution.Problem.Grid);
        this.solution = solution;
        grid = solution.Problem.Grid;
    }

    private delegate void RowFiller(int row, Span<double> values);

    public static void Write(Stream stream, Solution solution)
    {
        var file = new VtkFile(stream, solution);
        file.WriteHeader();
        file.WritePointData();
        file.WriteCellData();
    }

    private void WriteHeader()
    {
        var grid = part.Described;
        var depth = grid.Dimension == 3 ? grid.Cells[2] + 1 : 1;
        var spacing = grid.Dimension == 3 ? grid.Spacing(2) : 1;
        WriteLine("# vtk DataFile Version 3.0\nCem solution\nBINARY\nDATASET STRUCTURED_POINTS");
        WriteLine($"DIMENSIONS {grid.Cells[0] + 1} {grid.Cells[1] + 1} {depth}");
        var (x, y, z) = grid.Position(0);
        WriteLine($"ORIGIN {Numbers.Exact(x)} {Numbers.Exact(y)} {Numbers.Exact(z)}");
        WriteLine(
            $"SPACING {Numbers.Exact(grid.Spacing(0))} {Numbers.Exact(grid.Spacing(1))} {Numbers.Exact(spacing)}"
        );
    }

    private void WritePointData()
    {
        var width = grid.Cells[0] + 1;
        var rows = part.NodeRows;
        var nextContact = 0;
        WriteLine($"POINT_DATA {part.Described.LongNodeCount}");
        WriteField(Scalars("u"), rows, width, (row, values) => solution.U.AsSpan(row * width, width).CopyTo(values));
        WriteField(Scalars("lambda"), rows, width, Lambda);

        // The rows come in order, as the contact nodes do.
        void Lambda(int row, Span<double> values)
        {
            var nodes = solution.ContactNodes;
            values.Clear();
            for (; nextContact < nodes.Length && nodes[nextContact].Node < (row + 1) * width; nextContact++)
                values[nodes[nextContact].Node - row * width] = solution.Contact.Lambda[nextContact];
        }
    }

    private void WriteCellData()
    {
        var width = grid.Cells[0];
        var rows = part.CellRows;
        var fields = new CellFields(solution);
        WriteLine($"CELL_DATA {part.Described.Cells.Aggregate(1L, (count, cells) => count * cells)}");
        if (solution.Problem.Kappa.IsScalar)
            WriteField(Scalars("kappa"), rows, width, fields.ScalarKappa);
        else
            WriteField("TENSORS kappa double", rows, 9 * width, fields.TensorKappa);
        WriteField("VECTORS flux double", rows, 3 * width, fields.Flux);
        if (solution.Voids.Cells > 0)
            WriteField(Scalars("solid"), rows, width, fields.Solid);
    }

    private static string Scalars(string name) => $"SCALARS {name} double 1\nLOOKUP_TABLE default";

    private void WriteField(string heading, Range range, int rowLength, RowFiller fill)
    {
        WriteLine(heading);
        var rows = range.End.Value - range.Start.Value;
        var stream = part.Share((long)sizeof(double) * rows * rowLength);
        var rowsPerBlock = Math.Max(1, Math.Min(ValuesPerBlock / rowLength, rows));
        var buffer = new double[rowsPerBlock * rowLength];
        for (var first = 0; first < rows; first += rowsPerBlock)
        {
            var count = Math.Min(rowsPerBlock, rows - first);
            for (var i = 0; i < count; i++)
                fill(range.Start.Value + first + i, buffer.AsSpan(i * rowLength, rowLength));
            var bits = MemoryMarshal.Cast<double, long>(buffer.AsSpan(0, count * rowLength));
            if (BitConverter.IsLittleEndian)
                BinaryPrimitives.ReverseEndianness(bits, bits);
            stream.Write(MemoryMarshal.AsBytes(bits));
        }
        WriteLine("");
    }

    private void WriteLine(string text) => part.WriteOnce(Encoding.ASCII.GetBytes(text + "\n"));
}
