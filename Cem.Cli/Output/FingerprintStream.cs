using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Cli.Output;

/// <summary>
/// Passes bytes on and takes their fingerprint, so that a large file need not be read back. An interruption stops it
/// at the next write.
/// </summary>
internal sealed class FingerprintStream(Stream target, CancellationToken interruption = default) : Stream
{
    private uint check;
    private long length;

    /// <summary>The length and CRC-32C, which notice an edit and run at the speed of memory.</summary>
    public string Fingerprint => $"{length}-{check}";

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => length;

    public override long Position
    {
        get => length;
        set => throw new NotSupportedException();
    }

    public static string OfFile(string path)
    {
        using var file = File.OpenRead(path);
        using var sink = new FingerprintStream(Null);
        file.CopyTo(sink);
        return sink.Fingerprint;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        interruption.ThrowIfCancellationRequested();
        target.Write(buffer);
        length += buffer.Length;
        var sum = check;
        for (; buffer.Length >= sizeof(ulong); buffer = buffer[sizeof(ulong)..])
            sum = BitOperations.Crc32C(sum, BinaryPrimitives.ReadUInt64LittleEndian(buffer));
        foreach (var last in buffer)
            sum = BitOperations.Crc32C(sum, last);
        check = sum;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() => target.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
