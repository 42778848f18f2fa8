using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>VTK's legacy format for structured points and rectilinear grids: lines of keywords, and text or big-endian data.</summary>
internal sealed class VtkLegacy(InputFile file, Stream stream, bool isBinary)
{
    private readonly List<Member> members = [];
    private readonly double[] spacing = new double[3];
    private readonly List<string?> warnings = [];
    private double[] points = [];
    private bool? isOnCells;
    private double tuples;

    public static bool Recognises(byte[] head) => head.AsSpan().TrimStart("\uFEFF"u8).StartsWith("# vtk DataFile"u8);

    public static Fin<StoredArray> Describe(InputFile file, FieldFileOptions options)
    {
        using var stream = file.Open();
        _ = stream.Line();
        var isOwn = stream.Line() == "Cem solution";
        var encoding = NextWords(stream).FirstOrDefault()?.ToUpperInvariant();
        if (encoding is not ("ASCII" or "BINARY"))
            return Error.New("the VTK file is truncated or damaged: its third line must be ASCII or BINARY.");
        var reader = new VtkLegacy(file, stream, encoding == "BINARY");
        while (NextWords(stream) is [_, ..] words)
            if (reader.Follow(words) is { } fault)
                return fault;
        var name = options.Name ?? (isOwn && options.Use == FieldUse.Conductivity ? "kappa" : null);
        return VtkArrays.Choose(reader.members, name).Map(array => array.Warn(reader.warnings.Distinct()));
    }

    /// <summary>The words of the next line that has any, past any METADATA, which ends at a blank line.</summary>
    private static string[] NextWords(Stream stream)
    {
        var isMetadata = false;
        while (stream.Line() is { } line)
        {
            isMetadata = line == "METADATA" || (isMetadata && line.Length > 0);
            if (!isMetadata && Settings.WordsIn(line) is [_, ..] words)
                return words;
        }
        return [];
    }

    private static double Number(string word) => Settings.NumbersIn(word)[0];

    /// <summary>Takes in one keyword and its data. Gives the fault, or null.</summary>
    private Error? Follow(string[] words)
    {
        switch (words[0].ToUpperInvariant(), words[1..])
        {
            case ("DATASET", [var kind]):
                return kind.ToUpperInvariant() is "STRUCTURED_POINTS" or "RECTILINEAR_GRID"
                    ? null
                    : Error.New(VtkArrays.NotAnImage(kind));
            case ("DIMENSIONS", [_, _, _] counts):
                points = Array.ConvertAll(counts, Number);
                return null;
            case ("SPACING" or "ASPECT_RATIO", [_, _, _] sizes):
                Array.ConvertAll(sizes, Number).CopyTo(spacing, 0);
                return null;
            case ("ORIGIN", _):
                return null;
            case ("DIRECTION", var matrix):
                warnings.Add(Voxels.Turned(Array.ConvertAll(matrix, Number)));
                return null;
            case ("X_COORDINATES" or "Y_COORDINATES" or "Z_COORDINATES", [var count, var type]):
                return ReadCoordinates(char.ToUpperInvariant(words[0][0]) - 'X', Number(count), type);
            case (("POINT_DATA" or "CELL_DATA") and var place, [var count]):
                isOnCells = place == "CELL_DATA";
                tuples = Number(count);
                return null;
            case ("SCALARS", [var name, var type, .. var components]):
                SkipTableName();
                return Add(name, type, components is [var stated] ? Number(stated) : 1, tuples);
            case ("COLOR_SCALARS", [var name, var components]):
                return Add(name, "color", Number(components), tuples);
            case ("VECTORS" or "NORMALS", [var name, var type]):
                return Add(name, type, 3, tuples);
            case (("TENSORS" or "TENSORS6") and var kind, [var name, var type]):
                return Add(name, type, kind == "TENSORS" ? 9 : 6, tuples);
            case ("TEXTURE_COORDINATES", [var name, var components, var type]):
                return Add(name, type, Number(components), tuples);
            case ("LOOKUP_TABLE", [_, var colours]):
                return Pass("color", 4 * Number(colours)).Failed(out _, out var error) ? error : null;
            case ("FIELD", [_, var count]):
                return ReadField(Number(count));
            default:
                return Error.New(
                    $"the VTK file holds \"{Spelling.Excerpt(string.Join(' ', words), 30)}\" where a keyword is due; do its counts fit its data?"
                );
        }
    }

    private void SkipTableName()
    {
        var start = stream.Position;
        if (
            NextWords(stream) is not [var keyword, _]
            || !keyword.Equals("LOOKUP_TABLE", StringComparison.OrdinalIgnoreCase)
        )
            stream.At(start);
    }

    private Error? ReadField(double arrays)
    {
        for (var index = 0; index < arrays; index++)
        {
            if (NextWords(stream) is not [var name, var components, var count, var type])
                return Error.New("the VTK file is truncated or damaged: its FIELD lacks an array.");
            if (Add(name, type, Number(components), Number(count)) is { } fault)
                return fault;
        }
        return null;
    }

    private Error? ReadCoordinates(int axis, double count, string type)
    {
        if (Pass(type, count).Failed(out var list, out var error))
            return error;
        var step = CoordinateAxis.Step(Gathering.All(list));
        spacing[axis] = step ?? 0;
        if (count > 1 && !(step > 0))
            warnings.Add(
                $"its coordinates along {"xyz"[axis]} do not rise evenly, but the cells were made equal and kept in order."
            );
        return null;
    }

    private Error? Add(string name, string type, double components, double count)
    {
        if (Pass(type, components * count).Failed(out var list, out var error))
            return error;
        if (isOnCells is not { } onCells)
            return null;
        if (VtkArrays.Layout(points, spacing, onCells, components).Failed(out var view, out error))
            return error;
        if (view.Count != list.View.Count)
            return Error.New(
                $"{Spelling.Excerpt(name)} has {count} values, which does not fit DIMENSIONS {string.Join(' ', points)}."
            );
        var array = list.Noting(onCells ? "on cells" : "on points") with { View = view };
        members.Add(new(Uri.UnescapeDataString(name), [.. view.Shape.Select(length => (long)length)], () => array));
        return null;
    }

    /// <summary>The values that follow, as a flat list. The stream moves past them.</summary>
    private Fin<StoredArray> Pass(string type, double count)
    {
        if (Element(type) is not { } element)
            return Error.New($"VTK arrays of type {Spelling.Excerpt(type)} are not read; save the file without them.");
        if (Voxels.Lengths("its count", [count]).Failed(out var lengths, out var error))
            return error;
        var start = stream.Position;
        var payload = new Payload(element, isBinary ? PayloadEncoding.Binary : PayloadEncoding.Text);
        if (payload.Within(file, start, "VTK", View.LastFastest(lengths[..1])).Failed(out var list, out error))
            return error;
        if (isBinary)
            stream.At(start + (long)count * element.Size);
        else if (new TextElements(stream, lengths[0]).SkipTo(lengths[0]) is { } fault)
            return fault;
        // VTK writes bytes as colours, which in text are shares of 255.
        var bytes = new Calibration { Scale = type == "color" && !isBinary ? byte.MaxValue : 1, Rounds = true };
        return list with { Open = bytes.Apply(list).Open, Warnings = [] };
    }

    private ElementType? Element(string type)
    {
        var code = type.ToLowerInvariant().Replace("vtktype", "", StringComparison.Ordinal) switch
        {
            "bit" when !isBinary => "u1",
            "color" or "unsigned_char" => "u1",
            "char" or "signed_char" => "i1",
            "unsigned_short" => "u2",
            "int" or "vtkidtype" => "i4",
            "unsigned_int" => "u4",
            "long" => "i8",
            "unsigned_long" => "u8",
            "float" => "f4",
            var other => other,
        };
        return ElementType.Parse($">{code}");
    }
}
