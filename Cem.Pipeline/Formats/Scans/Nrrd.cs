using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Teem's .nrrd and .nhdr: lines of "field: value" up to a blank one. Axes are listed fastest first.</summary>
internal static class Nrrd
{
    private const string Format = "NRRD";

    public static bool Recognises(byte[] head) =>
        TextDecoding.Decode(head).StartsWith("NRRD00", StringComparison.Ordinal);

    public static Fin<StoredArray> Describe(InputFile file)
    {
        static bool StartsList(string line) =>
            Settings.Parse([line], ':')["data file"] is { } place && Settings.WordsIn(place) is ["LIST", ..];
        var header = HeaderText.Read(file, line => line.Length == 0 || StartsList(line));
        var settings = Settings.Parse(header.Lines.Where(line => line is not ['#', ..] && !line.Contains(":=")), ':');
        var sizes = settings.Numbers("sizes");
        if (settings.Number("dimension") != sizes.Length)
            return Error.New("its header is truncated or damaged: sizes must give one length for each dimension.");
        var directions = Directions(settings["space directions"] ?? "");
        return from lengths in Voxels.Lengths("sizes", sizes)
            from payload in ReadPayload(settings)
            let view = Layout(lengths[..^1], settings, directions)
            from array in settings["data file"] is { } place
                ? payload.Beside(
                    file,
                    StartsList(header.Lines[^1]) ? header.Rest() : Payload.Numbered(place) ?? [place],
                    Format,
                    view
                )
                : payload.Within(file, header.End, Format, view)
            select array.Warn(Voxels.Turned([.. directions.SelectMany(vector => vector)]));
    }

    /// <summary>For each axis its step in space, which is empty where the header says "none".</summary>
    private static double[][] Directions(string text) =>
        [
            .. text.Replace("none", "()", StringComparison.OrdinalIgnoreCase)
                .Split(')', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Select(vector => Settings.NumbersIn(vector.TrimStart('('))),
        ];

    private static View Layout(int[] lengths, Settings settings, double[][] directions)
    {
        var spacings = settings.Numbers("spacings");
        var kinds = Settings.WordsIn(settings["kinds"] ?? "");
        double? Spacing(int axis) =>
            directions.ElementAtOrDefault(axis) is [_, ..] step
                ? Math.Sqrt(step.Sum(part => part * part))
                : spacings.ElementAtOrDefault(axis);
        var view = View.OfVoxels(lengths, [.. Enumerable.Range(0, lengths.Length).Select(Spacing)]);
        for (var axis = 0; axis < lengths.Length; axis++)
        {
            var role = kinds.ElementAtOrDefault(axis)?.ToLowerInvariant() switch
            {
                "time" => AxisRole.Frame,
                "domain" or "space" => AxisRole.Unstated,
                null or "???" or "none" => directions.ElementAtOrDefault(axis) is []
                    ? AxisRole.Channel
                    : AxisRole.Unstated,
                _ => AxisRole.Channel,
            };
            view = view.Change(lengths.Length - 1 - axis, plain => plain with { Role = role });
        }
        return view;
    }

    private static Fin<Payload> ReadPayload(Settings settings)
    {
        if (Element(settings["type"] ?? "") is not { } element)
            return Error.New(
                $"type \"{Spelling.Excerpt(settings["type"] ?? "")}\" is not read; save integers or floats."
            );
        PayloadEncoding? encoding = settings["encoding"]?.ToLowerInvariant() switch
        {
            "raw" => PayloadEncoding.Binary,
            "gz" or "gzip" => PayloadEncoding.Deflated,
            "txt" or "text" or "ascii" => PayloadEncoding.Text,
            _ => null,
        };
        if (encoding is null)
            return Error.New(
                $"encoding \"{Spelling.Excerpt(settings["encoding"] ?? "")}\" is not read; save it as raw, gzip or text."
            );
        var order = settings["endian"]?.ToLowerInvariant();
        if (order is not ("big" or "little") && element.Size > 1 && encoding != PayloadEncoding.Text)
            return Error.New("its header must state the byte order, as \"endian: little\" or \"endian: big\".");
        return new Payload(element with { BigEndian = order == "big" }, encoding.Value)
        {
            SkippedLines = (long)(settings.Number("line skip") ?? 0),
            SkippedBytes = (long)(settings.Number("byte skip") ?? 0),
        };
    }

    // The types have the names of C, in all their spellings.
    private static ElementType? Element(string type)
    {
        var words = Settings.WordsIn(type.ToLowerInvariant().Replace("_t", "", StringComparison.Ordinal));
        var code = string.Concat(words.Where(word => word is not ("signed" or "unsigned"))) switch
        {
            "char" => "i1",
            "uchar" => "u1",
            "short" or "shortint" => "i2",
            "int" => "i4",
            "uint" => "u4",
            "longlong" or "longlongint" => "i8",
            "float" => "f4",
            var other => other,
        };
        return words is ["unsigned", ..] && ElementType.Parse(code) is { } signed
            ? signed with
            {
                Kind = ElementKind.Unsigned,
            }
            : ElementType.Parse(code);
    }
}
