using System.Net;
using System.Text;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>VTK's .vti. Raw bytes may follow its tags, so it is no XML that a parser would take.</summary>
internal static class VtkXml
{
    private const int LongestTag = 1 << 16;

    /// <param name="Text">What stands between the angle brackets.</param>
    /// <param name="End">The place of the byte after it.</param>
    private sealed record Tag(string Text, long End)
    {
        public string Name { get; } = Settings.WordsIn(Text).FirstOrDefault("");

        public string? this[string attribute] =>
            Text.Split('"', '\'')
                .Chunk(2)
                .FirstOrDefault(pair =>
                    pair.Length == 2 && Settings.WordsIn(pair[0].Replace('=', ' ')).LastOrDefault() == attribute
                )
                ?[1];

        public double[] Numbers(string attribute) => Settings.NumbersIn(this[attribute] ?? "");
    }

    public static bool Recognises(byte[] head) =>
        head.AsSpan().IndexOf("<VTKFile"u8) >= 0 && head.AsSpan().TrimStart("\uFEFF \t\r\n"u8) is [(byte)'<', ..];

    public static Fin<StoredArray> Describe(InputFile file, string? name)
    {
        var tags = ReadTags(file);
        Tag? First(string kind) => tags.Find(tag => tag.Name == kind);
        if (First("VTKFile")?["type"] is { } type and not "ImageData")
            return Error.New(VtkArrays.NotAnImage(type));
        if (
            First("VTKFile") is not { } root
            || First("ImageData") is not { } image
            || First("Piece") is not { } piece
            || First("/ImageData") is null
        )
            return Error.New("the VTK file is truncated or damaged.");
        if (tags.Count(tag => tag.Name == "Piece") > 1)
            return Error.New("an image in several pieces is not read; save it as one piece.");
        double[] points = [.. piece.Numbers("Extent").Chunk(2).Select(ends => ends[^1] - ends[0] + 1)];
        List<Member> members = [];
        bool? isOnCells = null;
        foreach (var tag in tags)
        {
            if (tag.Name is "PointData" or "CellData" or "/PointData" or "/CellData" or "FieldData")
                isOnCells = tag.Name is "PointData" or "CellData" ? tag.Name == "CellData" : null;
            if (tag.Name != "DataArray" || isOnCells is not { } onCells)
                continue;
            var components = tag.Numbers("NumberOfComponents").FirstOrDefault(1);
            if (
                VtkArrays
                    .Layout(points, image.Numbers("Spacing"), onCells, components)
                    .Failed(out var view, out var error)
            )
                return error;
            members.Add(
                new(WebUtility.HtmlDecode(tag["Name"] ?? ""), [.. view.Shape.Select(length => (long)length)], () =>
                    Load(file, root, tag, First("AppendedData"), view)
                        .Map(array => array.Noting(onCells ? "on cells" : "on points"))
                )
            );
        }
        return VtkArrays.Choose(members, name).Map(array => array.Warn(Voxels.Turned(image.Numbers("Direction"))));
    }

    private static Fin<StoredArray> Load(InputFile file, Tag root, Tag array, Tag? appended, View view)
    {
        var order = root["byte_order"] == "BigEndian" ? ">" : "<";
        if (ElementType.Parse(order + array["type"]?.ToLowerInvariant()) is not { } element)
            return Error.New(
                $"VTK arrays of type {Spelling.Excerpt(array["type"] ?? "")} are not read; save integers or floats."
            );
        if (array["format"] == "ascii")
            return new Payload(element, PayloadEncoding.Text).Within(file, array.End, "VTK", view);
        if (root["compressor"] is { Length: > 0 } compressor and not "vtkZLibDataCompressor")
            return Error.New(
                $"data packed by {Spelling.Excerpt(compressor)} are not read; save them with ZLib or no compression."
            );
        var isAppended = array["format"] == "appended";
        if (isAppended && (appended is null || array.Numbers("offset") is not [>= 0]))
            return Error.New("the VTK file is truncated or damaged: its appended data are missing.");
        if (Limits.Implausible((double)view.Count * element.Size, file.Length) is { } lie)
            return lie;
        var data = new VtkBinary(
            file,
            isAppended ? AfterUnderscore(file, appended!.End) + (long)array.Numbers("offset")[0] : array.End
        )
        {
            IsBase64 = !isAppended || appended!["encoding"] != "raw",
            IsCompressed = root["compressor"] is { Length: > 0 },
            Count = ElementType.Parse(order + (root["header_type"] == "UInt64" ? "u8" : "u4"))!,
        };
        return new StoredArray($"VTK {element}", view, (_, _) =>
            new BinaryElements(data.Open(view.Count * element.Size), 0, element)
        );
    }

    private static long AfterUnderscore(InputFile file, long start)
    {
        using var stream = file.Open().At(start);
        return SkipPast(stream, '_') ? stream.Position : throw new EndOfStreamException();
    }

    private static List<Tag> ReadTags(InputFile file)
    {
        using var stream = file.Open();
        List<Tag> tags = [];
        while (tags is not [.., { Name: "AppendedData" }] && SkipPast(stream, '<'))
        {
            var start = stream.Position;
            if (!SkipPast(stream, '>') || stream.Position - start > LongestTag)
                break;
            var end = stream.Position;
            tags.Add(new(Encoding.UTF8.GetString(stream.At(start).Take(end - start)).TrimEnd('>'), end));
        }
        return tags;
    }

    private static bool SkipPast(Stream stream, char mark)
    {
        Span<byte> buffer = stackalloc byte[1024];
        for (int read; (read = stream.Read(buffer)) > 0; )
        {
            if (buffer[..read].IndexOf((byte)mark) is not (>= 0 and var place))
                continue;
            stream.Position -= read - place - 1;
            return true;
        }
        return false;
    }
}
