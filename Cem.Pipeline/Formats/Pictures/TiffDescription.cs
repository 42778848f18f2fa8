namespace Cem.Pipeline.Formats;

/// <summary>What ImageJ, OME, tifffile and GDAL say about a TIFF's pages and values.</summary>
internal sealed record TiffDescription
{
    /// <summary>The axes that count pages, slowest first, without strides.</summary>
    public ArrayAxis[] Axes { get; init; } = [];

    public double? PixelWidth { get; init; }

    public double? PixelHeight { get; init; }

    public bool IsFromImageJ { get; init; }

    /// <summary>Whether the first directory may stand for all pages.</summary>
    public bool MayListOnePage { get; init; }

    public Calibration Calibration { get; init; } = new();

    public string?[] Warnings { get; init; } = [];

    public double Pages => Limits.Product(Axes.Select(axis => (long)axis.Length));

    public static TiffDescription Read(TiffPage page)
    {
        const int Centimetres = 3;
        var text = page.Tags.Text(TiffField.Description);
        // A resolution in inches is for printers.
        var plain = page.Tags.Whole(TiffField.ResolutionUnit, 0) == Centimetres ? WithResolution(page) : new();
        var described = text switch
        {
            _ when text.StartsWith("ImageJ=", StringComparison.Ordinal) => ImageJ(
                Settings.Parse(text.Split('\n'), '='),
                page
            ),
            _ when Between(text, "<Pixels ", ">") is { } pixels => Ome(text, pixels, page),
            _ when (Between(text, "\"shape\":", "]") ?? Between(text, "shape=(", ")")) is { } shape => Shaped(
                plain,
                text,
                shape,
                page
            ),
            _ => plain,
        };
        return Geographic(described, page.Tags, page.Channels);
    }

    private static TiffDescription WithResolution(TiffPage page) =>
        new()
        {
            PixelWidth = 1 / page.Tags.Numbers(TiffField.XResolution).FirstOrDefault(1),
            PixelHeight = 1 / page.Tags.Numbers(TiffField.YResolution).FirstOrDefault(1),
        };

    private static TiffDescription ImageJ(Settings settings, TiffPage page)
    {
        var hasUnit =
            (settings["unit"] ?? settings["spacing"]) is not null && (settings["yunit"] ?? settings["zunit"]) is null;
        var frames = Axis('T', settings.Number("frames"));
        var channels = Axis('C', settings.Number("channels"));
        var images = settings.Number("images") ?? 1;
        // Older versions count the colours of an RGB page as channels.
        if (page.Channels > 1 && images == frames.Length * (settings.Number("slices") ?? 1))
            channels = Axis('C', 1);
        var slices = Axis('Z', settings.Number("slices") ?? images / frames.Length / channels.Length);
        var isCounted = settings["images"] is null || images == (double)frames.Length * slices.Length * channels.Length;
        var spacing = hasUnit ? settings.Number("spacing") ?? 1 : (double?)null;
        var advice =
            settings["cf"] == "0"
                ? $"; for that, give map = \"{settings.Number("c0") ?? 0} + {settings.Number("c1") ?? 1}*v\""
                : "";
        return (hasUnit ? WithResolution(page) : new()) with
        {
            Axes = isCounted
                ? [frames, slices with { Spacing = spacing }, channels]
                : [Axis('Z', images) with { Spacing = spacing }],
            IsFromImageJ = true,
            MayListOnePage = true,
            Warnings =
            [
                settings["cf"] is null ? null : $"ImageJ's calibration of the grey values was not applied{advice}.",
                isCounted
                    ? null
                    : "its slices, frames and channels do not add up to its images, which were all taken as layers.",
            ],
        };
    }

    private static TiffDescription Ome(string text, string pixels, TiffPage page)
    {
        var order = Attribute(pixels, "DimensionOrder") is ['X', 'Y', _, _, _] stated ? stated[2..] : "ZCT";
        var hasOneUnit =
            "XYZ"
                .Where(axis => Number(pixels, $"PhysicalSize{axis}") is not null)
                .Select(axis => Attribute(pixels, $"PhysicalSize{axis}Unit") ?? "µm")
                .Distinct()
                .Count() == 1;
        double? Spacing(char axis) => hasOneUnit ? Number(pixels, $"PhysicalSize{axis}") : null;
        ArrayAxis Along(char axis) =>
            Axis(axis, Number(pixels, $"Size{axis}") / (axis == 'C' ? page.Channels : 1)) with
            {
                Spacing = Spacing(axis),
            };
        double Place(string data) =>
            order
                .Reverse()
                .Aggregate(0.0, (place, axis) => place * Along(axis).Length + (Number(data, $"First{axis}") ?? 0));
        var isInOrder = text.Split("<TiffData")
            .Skip(1)
            .Select(rest => rest.Split('>')[0])
            .All(data => (Number(data, "IFD") ?? 0) == Place(data));
        return new()
        {
            Axes = [.. order.Reverse().Select(Along)],
            PixelWidth = Spacing('X'),
            PixelHeight = Spacing('Y'),
            Warnings =
            [
                text.Split("<Pixels ").Length > 2
                    ? "its OME description lists several images, which were not told apart."
                    : null,
                isInOrder || text.Contains("FileName=", StringComparison.Ordinal)
                    ? null
                    : "its OME description reorders the pages, which was not followed.",
            ],
        };
    }

    // The last lengths of tifffile's shape are those of a page.
    private static TiffDescription Shaped(TiffDescription plain, string text, string shape, TiffPage page)
    {
        var lengths = Settings.NumbersIn(shape.Replace('[', ' '));
        var leading = lengths.Length;
        var samples = 1.0;
        while (leading > 0 && samples < (double)page.Width * page.Height * page.Channels)
            samples *= lengths[--leading];
        if (samples != (double)page.Width * page.Height * page.Channels)
            return plain;
        var named = Between(text, "\"axes\": \"", "\"")?.ToUpperInvariant();
        var letters = named?.Length == lengths.Length ? named : null;
        var layers = Array.FindLastIndex(lengths[..leading], length => length > 1);
        var isTurned = letters is not null && letters[leading..].Replace("S", "").Replace("C", "") != "YX";
        var hidesLayers = page.Planes > 1 && page.Photometric == 2 && letters?.Contains('S') != true;
        return plain with
        {
            Axes =
            [
                .. lengths[..leading]
                    .Select((length, place) => Axis(letters?[place] ?? (place < layers ? 'T' : 'Z'), length)),
            ],
            MayListOnePage = text.Contains("\"truncated\": true", StringComparison.Ordinal),
            Warnings =
            [
                isTurned
                    ? $"its description calls the axes {Spelling.Excerpt(letters!)}, which was not followed; give axes."
                    : null,
                hidesLayers
                    ? $"tifffile stores {page.Planes} layers as colours unless told otherwise; if they are layers, give axes = \"z-yx\"."
                    : null,
            ],
        };
    }

    private static TiffDescription Geographic(TiffDescription described, TiffDirectory tags, int bands)
    {
        var matrix = tags.Numbers(TiffField.Transformation);
        var (width, height) = tags.Numbers(TiffField.PixelScale) is [var x, var y, ..]
            ? (x, y)
            : (matrix.ElementAtOrDefault(0), -matrix.ElementAtOrDefault(5));
        var isUpright =
            width >= 0 && height >= 0 && matrix.ElementAtOrDefault(1) == 0 && matrix.ElementAtOrDefault(4) == 0;
        var metadata = tags.Text(TiffField.GdalMetadata);
        double? Item(string role) =>
            Settings.NumbersIn(Between(metadata, $"role=\"{role}\">", "<") ?? "") is [var number] ? number : null;
        var calibration = new Calibration { Scale = Item("scale") ?? 1, Offset = Item("offset") ?? 0 };
        return described with
        {
            PixelWidth = width == 0 ? described.PixelWidth : width,
            PixelHeight = height == 0 ? described.PixelHeight : height,
            Calibration = bands == 1 ? calibration : new(),
            Warnings =
            [
                .. described.Warnings,
                isUpright ? null : "its georeferencing turns or mirrors the picture, which was not applied; give axes.",
                bands > 1 && calibration.Rescales
                    ? "the scales and offsets of its bands were not applied; give map."
                    : null,
            ],
        };
    }

    private static ArrayAxis Axis(char letter, double? length) =>
        new(length >= 1 ? (int)length : 1, 0)
        {
            Role = letter switch
            {
                'T' => AxisRole.Frame,
                'C' or 'S' => AxisRole.Channel,
                _ => AxisRole.Unstated,
            },
        };

    private static string? Between(string text, string start, string end) =>
        text.Split(start, 2) is [_, var rest] ? rest.Split(end, 2)[0] : null;

    private static string? Attribute(string element, string name) =>
        Between(" " + element.ReplaceLineEndings(" "), $" {name}=\"", "\"");

    private static double? Number(string element, string name) =>
        Settings.NumbersIn(Attribute(element, name) ?? "") is [var number] ? number : null;
}
