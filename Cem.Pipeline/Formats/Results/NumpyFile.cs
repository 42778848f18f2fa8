using System.Text;
using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>u.npy: version 1.0 of NumPy's format, indexed [(z,) y, x].</summary>
internal static class NumpyFile
{
    private const int PreambleLength = 10;
    private const int Alignment = 64;

    public static void Write(Stream stream, Grid own, ReadOnlySpan<double> nodal)
    {
        var part = new FilePart(stream, own);
        var grid = part.Described;
        var shape = $"{grid.Cells[1] + 1}, {grid.Cells[0] + 1}";
        if (grid.Dimension == 3)
            shape = $"{grid.Cells[2] + 1}, {shape}";
        var type = BitConverter.IsLittleEndian ? "<f8" : ">f8";
        var header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}";
        var length = (PreambleLength + header.Length + Alignment) / Alignment * Alignment - PreambleLength;
        var text = Encoding.ASCII.GetBytes(header.PadRight(length - 1) + "\n");
        part.WriteOnce([0x93, .. "NUMPY"u8, 1, 0, (byte)length, (byte)(length >> 8), .. text]);
        part.WriteNodal(nodal);
    }
}
