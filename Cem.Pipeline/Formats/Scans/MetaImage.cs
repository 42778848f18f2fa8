using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>ITK's .mhd and .mha: lines of "key = value", of which the last says where the data lie.</summary>
internal static class MetaImage
{
    private const string DataKey = "ElementDataFile";

    public static bool Recognises(byte[] head) =>
        Settings.Parse(
            TextDecoding
                .Decode(head)
                .Split('\n')
                .TakeWhile(line => line.Contains('=') || line.Trim() is "" or ['#' or '/', ..]),
            '='
        )
            is var settings
        && (settings["NDims"] ?? settings["DimSize"] ?? settings["ObjectType"]) is not null;

    public static Fin<StoredArray> Describe(InputFile file)
    {
        var header = HeaderText.Read(file, line => line.StartsWith(DataKey, StringComparison.OrdinalIgnoreCase));
        var settings = Settings.Parse(header.Lines, '=');
        if (settings[DataKey]?.Trim('"') is not { Length: > 0 } place)
            return Error.New($"its header is truncated or damaged: it has no {DataKey}.");
        var cells = settings.Numbers("DimSize");
        if ((settings.Number("NDims") ?? cells.Length) != cells.Length)
            return Error.New($"NDims is {settings.Number("NDims")}, but DimSize has {cells.Length} lengths.");
        var spacing = settings.Numbers(settings["ElementSpacing"] is null ? "ElementSize" : "ElementSpacing");
        var calibration = new Calibration
        {
            Scale = settings.Number("ElementToIntensityFunctionSlope") ?? 1,
            Offset = settings.Number("ElementToIntensityFunctionOffset") ?? 0,
        };
        var turned = Voxels.Turned(
            Settings.NumbersIn(settings["TransformMatrix"] ?? settings["Orientation"] ?? settings["Rotation"] ?? "")
        );
        return from view in Voxels.Layout("DimSize", cells, spacing, settings.Number("ElementNumberOfChannels") ?? 1)
            from payload in ReadPayload(settings)
            from array in Locate(file, header, place, payload, view)
            select calibration.Apply(array).Warn(turned);
    }

    private static Fin<StoredArray> Locate(InputFile file, HeaderText header, string place, Payload payload, View view)
    {
        const string Format = "MetaImage";
        // In a file that holds both, HeaderSize counts from the start.
        if (place.Equals("LOCAL", StringComparison.OrdinalIgnoreCase))
            return payload.Within(file, payload.SkippedBytes > 0 ? 0 : header.End, Format, view);
        var names = Settings.WordsIn(place) is ["LIST", ..] ? header.Rest() : Payload.Numbered(place) ?? [place];
        return payload.Beside(file, names, Format, view);
    }

    private static Fin<Payload> ReadPayload(Settings settings)
    {
        bool? Flag(string key) => settings[key] is [var first, ..] ? first is 'T' or 't' or '1' : null;
        var type = settings["ElementType"] ?? "";
        var code = type.ToUpperInvariant().Replace("_ARRAY", "", StringComparison.Ordinal) switch
        {
            "MET_CHAR" => "i1",
            "MET_UCHAR" => "u1",
            "MET_SHORT" => "i2",
            "MET_USHORT" => "u2",
            "MET_INT" or "MET_LONG" => "i4",
            "MET_UINT" or "MET_ULONG" => "u4",
            "MET_LONG_LONG" => "i8",
            "MET_ULONG_LONG" => "u8",
            "MET_FLOAT" => "f4",
            "MET_DOUBLE" => "f8",
            _ => "",
        };
        if (ElementType.Parse(code) is not { } element)
            return Error.New(
                $"ElementType \"{Spelling.Excerpt(type)}\" is not read; save integers or floats, such as MET_UCHAR."
            );
        var binary = Flag("CompressedData") == true ? PayloadEncoding.Deflated : PayloadEncoding.Binary;
        var skipped = (long)(settings.Number("HeaderSize") ?? 0);
        if (binary == PayloadEncoding.Deflated && skipped != 0)
            return Error.New("HeaderSize is not read together with CompressedData; save it without one of them.");
        var bigEndian = Flag("BinaryDataByteOrderMSB") ?? Flag("ElementByteOrderMSB") ?? false;
        return new Payload(
            element with
            {
                BigEndian = bigEndian,
            },
            Flag("BinaryData") == false ? PayloadEncoding.Text : binary
        )
        {
            SkippedBytes = skipped,
        };
    }
}
