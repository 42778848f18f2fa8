using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Reads input streams. Every fault starts with the stream's name.</summary>
internal static class Streams
{
    /// <summary>Turns a failure of the device into a fault.</summary>
    public static Fin<T> Guarded<T>(string name, Func<Fin<T>> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return Fault.At(name, $"cannot be read: {exception.Message}");
        }
    }

    /// <summary>The stream itself, or else the content of a pipe.</summary>
    public static Fin<Stream> Seekable(Stream stream, string name) =>
        stream.CanSeek ? stream : ReadAll(stream, name, Limits.Bytes).Map<Stream>(bytes => new MemoryStream(bytes));

    /// <summary>The whole content. The stream is disposed.</summary>
    public static Fin<byte[]> ReadAll(Stream stream, string name, long limit) => Guarded<byte[]>(name, () =>
        {
            using var owned = stream;
            var stated = stream.CanSeek ? stream.Length : 0;
            using var content = new MemoryStream(stated <= limit ? (int)stated : 0);
            var buffer = new byte[1 << 16];
            for (int read; Math.Max(stated, content.Length) <= limit && (read = stream.Read(buffer)) > 0; )
                content.Write(buffer, 0, read);
            if (Math.Max(stated, content.Length) > limit)
                return Fault.At(name, $"the file is larger than the limit of {limit >> 20} MiB.");
            return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
        });
}
