namespace Cem.Pipeline.Formats;

/// <summary>
/// A file that throws when it is read past its end, or over and over without progress. On a damaged file the HDF5 library
/// would otherwise follow a loop of addresses for ever.
/// </summary>
internal sealed class StrictStream(InputFile file) : ReadOnlyStream
{
    private readonly Stream stream = file.Open();
    private long spent;

    public override long Length => file.Length;

    /// <summary>Notes progress: the library reads a group's or a dataset's index again for each item in it.</summary>
    public void Renew() => spent = 0;

    public override int Read(Span<byte> buffer)
    {
        var allowance = 16 * Length + (1 << 20);
        spent += buffer.Length + 1;
        if (Position < 0 || buffer.Length > Length - Position || spent > allowance)
            throw new InvalidDataException("its addresses lead outside the file or round in a circle.");
        stream.Position = Position;
        stream.ReadExactly(buffer);
        Position += buffer.Length;
        return buffer.Length;
    }

    protected override void Dispose(bool disposing)
    {
        stream.Dispose();
        base.Dispose(disposing);
    }
}
