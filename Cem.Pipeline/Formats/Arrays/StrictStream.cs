namespace Cem.Pipeline.Formats;

/// <summary>
/// A file in memory that throws when it is read past its end, or over and over. On a damaged file the HDF5 library would
/// otherwise wait for ever for more bytes, or follow a loop of addresses.
/// </summary>
internal sealed class StrictStream(byte[] bytes) : MemoryStream(bytes, writable: false)
{
    private long allowance = 16L * bytes.Length + (1 << 20);

    // A stream derived from MemoryStream reads spans through this method too.
    public override int Read(byte[] buffer, int offset, int count)
    {
        Spend(count);
        return base.Read(buffer, offset, count);
    }

    public override int ReadByte()
    {
        Spend(1);
        return base.ReadByte();
    }

    private void Spend(int count)
    {
        allowance -= count + 1;
        if (count > Length - Position || allowance < 0)
            throw new InvalidDataException("its addresses lead outside the file or round in a circle.");
    }
}
