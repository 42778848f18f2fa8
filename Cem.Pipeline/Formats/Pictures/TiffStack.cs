using System.Globalization;
using BitMiracle.LibTiff.Classic;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A TIFF picture, or a stack whose pages are the layers of a volume.</summary>
internal static class TiffStack
{
    // The handler is global, and the library's own writes to the console.
    static TiffStack() => Tiff.SetErrorHandler(new Silence());

    private sealed class Silence : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) { }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
    }

    public static Fin<Raster> Read(byte[] bytes)
    {
        if (new TiffChain(bytes).Count().Failed(out var directories, out var error))
            return error;
        try
        {
            using var tiff = Tiff.ClientOpen("", "rc", new MemoryStream(bytes, writable: false), new TiffStream());
            return tiff is null ? TiffPage.Damaged : Read(tiff, directories, bytes.Length);
        }
        // The library meets some damage with exceptions, of every type.
        catch (Exception)
        {
            return TiffPage.Damaged;
        }
    }

    private static Fin<Raster> Read(Tiff tiff, int directories, int fileBytes)
    {
        if (
            TiffPage.Describe(tiff).Failed(out var page, out var error)
            || Limits.Count([directories, page.Height, page.Width, page.Channels]).Failed(out var count, out error)
        )
            return error;
        if (Limits.Implausible((double)count * page.Bits / 8, fileBytes) is { } lie)
            return lie;
        var description = tiff.GetField(TiffTag.IMAGEDESCRIPTION)?[0].ToString() ?? "";
        var fromImageJ = description.StartsWith("ImageJ", StringComparison.Ordinal);
        if (fromImageJ && (Setting(description, "channels") > 1 || Setting(description, "images") > directories))
            return Error.New(
                "this ImageJ stack has several channels, or fewer pages than it states; save one channel as a plain stack."
            );
        // ImageJ's palette is only a look-up table for display.
        var palette = page.Photometric == Photometric.PALETTE && !fromImageJ ? Palette(tiff) : null;
        var warnings = Warnings(tiff, page);
        var (samples, pages, size) = (new double[count], 0, count / directories);
        for (var directory = 0; directory < directories; directory++)
        {
            if (directory > 0 && !tiff.ReadDirectory())
                return TiffPage.Damaged;
            var isThumbnail = (TiffPage.Tag(tiff, TiffTag.SUBFILETYPE, 0) & 1) == 1;
            if (directory > 0 && isThumbnail)
                continue;
            if (TiffPage.Describe(tiff).Failed(out var next, out error) || next != page)
                return Error.New(
                    $"page {directory + 1} differs from the first in size or type, so the pages make no volume."
                );
            if (!page.Decode(tiff, samples.AsSpan(size * pages++, size), fileBytes))
                return Error.New(
                    $"page {directory + 1} is truncated, damaged or compressed in a way that is not read."
                );
        }
        Array.Resize(ref samples, size * pages);
        int[] shape = pages == 1 ? [page.Height, page.Width] : [pages, page.Height, page.Width];
        var white = page.Kind == ElementKind.Float ? 1 : Math.Pow(2, page.Bits) - 1;
        return new Raster($"{page.Bits}-bit TIFF{(pages > 1 ? " stack" : "")}", shape, samples, page.Channels, white)
        {
            Palette = palette,
            Warnings = warnings,
        };
    }

    private static string[] Warnings(Tiff tiff, TiffPage page)
    {
        List<string> warnings = [];
        if (page.Photometric == Photometric.MINISWHITE)
            warnings.Add("the stored values were read, and viewers show the greater ones darker.");
        if (TiffPage.Tag(tiff, TiffTag.ORIENTATION, 1) != 1)
            warnings.Add("its orientation tag was not applied; turn or mirror it with axes.");
        return [.. warnings];
    }

    private static int Setting(string description, string key) =>
        description.Split($"\n{key}=") is [_, var rest, ..]
        && int.TryParse(rest.Split('\n')[0], CultureInfo.InvariantCulture, out var value)
            ? value
            : 0;

    private static double[] Palette(Tiff tiff)
    {
        short[][] map = [.. tiff.GetField(TiffTag.COLORMAP).Select(channel => channel.ToShortArray())];
        return
        [
            .. map[0]
                .SelectMany((_, index) => map.Select(channel => (double)((ushort)channel[index] >> 8)).Append(255)),
        ];
    }
}
