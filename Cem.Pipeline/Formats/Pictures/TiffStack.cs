using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A TIFF picture, or a stack whose pages are the layers of a volume unless its description says otherwise.</summary>
internal static class TiffStack
{
    private const int ThumbnailFlag = 1;
    private const int MaskFlag = 4;

    public static Fin<StoredArray> Describe(InputFile file, FieldFileOptions options)
    {
        if (TiffDirectory.Chain(file).Failed(out var chain, out var error))
            return error;
        static bool Is(TiffDirectory tags, int flags) => (tags.Whole(TiffField.SubfileType, 0) & flags) != 0;
        var full = chain.FindAll(tags => !Is(tags, ThumbnailFlag | MaskFlag));
        List<TiffPage> pages = [.. (full.Count > 0 ? full : chain[..1]).Select(tags => new TiffPage(tags))];
        if (pages.Select(page => page.Check(file.Length)).FirstOrDefault(fault => fault is not null) is { } unread)
            return unread;
        if (pages.FindIndex(page => !page.Matches(pages[0])) is >= 0 and var odd)
            return Error.New($"page {odd + 1} differs from the first in size or type, so the pages make no volume.");
        var stated = TiffDescription.Read(pages[0]);
        return Arrange(stated, pages, file)
            .Bind(layout => ToArray(layout, pages, file, options))
            .Map(array =>
                array.Warn(chain.Exists(tags => Is(tags, MaskFlag)) ? "its transparency mask was not applied." : null)
            );
    }

    /// <summary>The description, with axes that count just the pages that there are.</summary>
    private static Fin<TiffDescription> Arrange(TiffDescription stated, List<TiffPage> pages, InputFile file)
    {
        var first = pages[0];
        var listed = stated with { Axes = [new(pages.Count, 0) { Spacing = stated.Axes.LastOrDefault()?.Spacing }] };
        if (stated.Pages == pages.Count)
            return stated;
        if (stated.Pages == 1 || (file.IsSlice && pages.Count == 1))
            return listed;
        // ImageJ above 4 GB, and tifffile on request, list only the first page, and the data of the others follow its own.
        if (stated.MayListOnePage && pages is [{ Compression: 1, IsTiled: false }])
        {
            var end = first.Offsets[0] + stated.Pages * first.Bytes;
            return end <= file.Length
                ? stated
                : Limits.Truncated($"its stack of {stated.Pages} pages", end, file.Length);
        }
        var mismatch = $"its description states {stated.Pages} pages, but it has {pages.Count}";
        if (stated.MayListOnePage && stated.Pages > pages.Count)
            return Error.New($"{mismatch}; save the whole stack again.");
        return listed with
        {
            Warnings =
            [
                .. stated.Warnings,
                $"{mismatch}, which were taken as layers. If there are more files, name their folder.",
            ],
        };
    }

    private static Fin<StoredArray> ToArray(
        TiffDescription layout,
        List<TiffPage> pages,
        InputFile file,
        FieldFileOptions options
    )
    {
        var first = pages[0];
        if (Limits.Implausible(layout.Pages * first.Bytes, file.Length) is { } lie)
            return lie;
        ArrayAxis[] axes =
        [
            .. layout.Axes.Where(axis => axis.Length > 1),
            new(first.Height, 0) { Spacing = layout.PixelHeight },
            new(first.Width, 0) { Spacing = layout.PixelWidth },
        ];
        var view = View.LastFastest([.. axes.Select(axis => axis.Length)]);
        for (var axis = 0; axis < axes.Length; axis++)
            view = view.Change(axis, plain => plain with { Role = axes[axis].Role }).Spaced(axis, axes[axis].Spacing);
        PicturePage Page(int index)
        {
            var page = pages[Math.Min(index, pages.Count - 1)];
            var shift = pages.Count == 1 ? index * (long)first.Bytes : 0;
            return new(page.Colours(layout.IsFromImageJ), () => new TiffSamples(file.Open(), page, shift));
        }
        var format = $"{first.Bits}-bit TIFF{(axes.Length > 2 ? " stack" : "")}";
        var picture = new Picture(format, first.Element.ToString(), view, Page) { HasPlanes = first.Planes > 1 };
        return layout
            .Calibration.Apply(picture.ToArray(options))
            .Warn(layout.Warnings)
            .Warn(
                first.Photometric == TiffPage.WhiteIsZero
                    ? "the stored values were read, and viewers show the greater ones darker."
                    : null,
                pages.Exists(page => page.Tags.Whole(TiffField.Orientation, 1) != 1)
                    ? "its orientation tag was not applied; turn or mirror it with axes."
                    : null
            );
    }
}
