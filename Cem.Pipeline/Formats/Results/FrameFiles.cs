using System.Text;
using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>The frames for ParaView: an image file for each, and the collection that gives their times.</summary>
internal static class FrameFiles
{
    private static string ByteOrder => BitConverter.IsLittleEndian ? "LittleEndian" : "BigEndian";

    /// <summary>u as VTK's image data, with the numbers appended as they lie in memory.</summary>
    public static void WriteImage(Stream stream, Grid own, Snapshot frame)
    {
        var part = new FilePart(stream, own);
        var grid = part.Described;
        var isVolume = grid.Dimension == 3;
        var extent = $"0 {grid.Cells[0]} 0 {grid.Cells[1]} 0 {(isVolume ? grid.Cells[2] : 0)}";
        var spacing =
            $"{Numbers.Exact(grid.Spacing(0))} {Numbers.Exact(grid.Spacing(1))} {Numbers.Exact(isVolume ? grid.Spacing(2) : 1)}";
        WriteOnce(
            part,
            $"""
            <?xml version="1.0"?>
            <VTKFile type="ImageData" version="1.0" byte_order="{ByteOrder}" header_type="UInt64">
            <ImageData WholeExtent="{extent}" Origin="0 0 0" Spacing="{spacing}">
            <FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{Numbers.Exact(
                frame.Time
            )}</DataArray></FieldData>
            <Piece Extent="{extent}">
            <PointData Scalars="u"><DataArray type="Float64" Name="u" format="appended" offset="0"/></PointData>
            </Piece>
            </ImageData>
            <AppendedData encoding="raw">_
            """
        );
        part.WriteOnce(BitConverter.GetBytes(sizeof(double) * grid.LongNodeCount));
        part.WriteNodal(frame.U.AsSpan());
        WriteOnce(part, "\n</AppendedData>\n</VTKFile>\n");
    }

    /// <summary>The file that ParaView opens as one animation. It lies beside the images.</summary>
    public static void WriteSeries(Stream stream, Evolution evolution)
    {
        var entries = evolution.MeasuredSteps.Select(
            (step, index) =>
                $"<DataSet timestep=\"{Numbers.Exact(evolution.TimeAt(step))}\" file=\"{FrameNames.Image(evolution, index + 1)[FrameNames.Folder.Length..]}\"/>\n"
        );
        Write(
            stream,
            $"<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n{string.Concat(entries)}</Collection>\n</VTKFile>\n"
        );
    }

    private static void WriteOnce(FilePart part, string text) => part.WriteOnce(Encoding.ASCII.GetBytes(text));

    private static void Write(Stream stream, string text) => stream.Write(Encoding.ASCII.GetBytes(text));
}
