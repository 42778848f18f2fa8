using System.Runtime.InteropServices;
using System.Text;
using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>u.npy: version 1.0 of NumPy's format, indexed [(z,) y, x].</summary>
internal static class NumpyFile
{
    private const int PreambleLength = 10;
    private const int Alignment = 64;
    private const int ValuesPerWrite = 1 << 16;

    public static void Write(Stream stream, Grid grid, ReadOnlySpan<double> nodal)
    {
        var shape = $"{grid.Cells[1] + 1}, {grid.Cells[0] + 1}";
        if (grid.Dimension == 3)
            shape = $"{grid.Cells[2] + 1}, {shape}";
        var type = BitConverter.IsLittleEndian ? "<f8" : ">f8";
        var header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}";
        var length = (PreambleLength + header.Length + Alignment) / Alignment * Alignment - PreambleLength;
        stream.WriteByte(0x93);
        stream.Write("NUMPY"u8);
        stream.Write([1, 0, (byte)length, (byte)(length >> 8)]);
        stream.Write(Encoding.ASCII.GetBytes(header.PadRight(length - 1) + "\n"));
        for (var start = 0; start < nodal.Length; start += ValuesPerWrite)
            stream.Write(MemoryMarshal.AsBytes(nodal.Slice(start, Math.Min(ValuesPerWrite, nodal.Length - start))));
    }
}
