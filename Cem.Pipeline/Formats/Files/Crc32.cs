using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Formats;

/// <summary>The checksum of PNG, gzip and zip.</summary>
internal static class Crc32
{
    private static readonly uint[] Table = Tabulate();

    /// <summary>The checksum of the bytes, after others whose checksum is <paramref name="before"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static uint Of(ReadOnlySpan<byte> bytes, uint before = 0)
    {
        var table = Table;
        var sum = ~before;
        foreach (var next in bytes)
            sum = table[(byte)(sum ^ next)] ^ (sum >> 8);
        return ~sum;
    }

    private static uint[] Tabulate()
    {
        var table = new uint[256];
        for (var index = 0u; index < table.Length; index++)
        {
            table[index] = index;
            for (var bit = 0; bit < 8; bit++)
                table[index] = (table[index] >> 1) ^ ((table[index] & 1) * 0xEDB88320);
        }
        return table;
    }
}
