using Cem.Pipeline;
using Cem.Pipeline.Formats.Results;
using Cem.Pipeline.Numerics;
using Microsoft.Win32.SafeHandles;

namespace Cem.Cli.Output;

/// <summary>
/// One rank's handle on a file that all write together. A failure of the disk is kept for the end, since the other
/// ranks would otherwise wait for this one at the next section.
/// </summary>
internal sealed class SharedFile(string path, Ranks ranks) : Stream, ISharedFile
{
    private SafeFileHandle? handle;
    private long sectionEnd;

    public string? Failure { get; private set; }

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => sectionEnd;

    public override long Position { get; set; }

    public void BeginShare(long bytes)
    {
        var offsets = ranks.Offsets(bytes);
        Position = sectionEnd + offsets[ranks.Index];
        sectionEnd += offsets[^1];
    }

    public void WriteOnce(ReadOnlySpan<byte> bytes)
    {
        Position = sectionEnd;
        sectionEnd += bytes.Length;
        if (ranks.IsFirst)
            Write(bytes);
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            if (handle is null)
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            handle ??= File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite);
            if (Failure is null)
                RandomAccess.Write(handle, buffer, Position);
            Position += buffer.Length;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            Failure ??= exception.Message;
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        handle?.Dispose();
        base.Dispose(disposing);
    }
}
