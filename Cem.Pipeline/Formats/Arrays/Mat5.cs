using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>
/// MATLAB's Level 5 MAT-file, which -v6 and -v7 write: a header of 128 bytes and then tagged elements, each a matrix that
/// may be compressed. A matrix holds its flags, dimensions, name and data as elements in turn.
/// </summary>
internal sealed class Mat5(bool bigEndian)
{
    private const int HeaderBytes = 128;
    private const int MatrixType = 14;
    private const int CompressedType = 15;
    private const int StructureClass = 2;
    private const int SparseClass = 5;
    private const int FirstNumericClass = 6;
    private const int LastNumericClass = 15;
    private const int ObjectClass = 17;
    private const int ComplexFlag = 0x800;
    private const int MaximumDepth = 8;

    private static readonly Error Damaged = Error.New("the MAT-file is damaged.");

    private readonly List<Member> members = [];
    private long unpacked;

    private sealed record Element(long Type, ReadOnlyMemory<byte> Data);

    public static bool HasHeader(byte[] bytes) =>
        bytes.Length >= HeaderBytes
            ? bytes.AsSpan(124, 4) is [0, 1 or 2, (byte)'I', (byte)'M'] or [1 or 2, 0, (byte)'M', (byte)'I']
            : bytes.AsSpan().StartsWith("MATLAB 5.0"u8);

    public static Fin<StoredArray> Describe(byte[] bytes, string? name)
    {
        if (bytes.Length < HeaderBytes)
            return Limits.Truncated("its header", HeaderBytes, bytes.Length);
        var file = new Mat5(bytes[126] == 'M');
        if (file.Split(bytes.AsMemory(HeaderBytes)).Failed(out var elements, out var error))
            return error;
        foreach (var element in elements)
            if (
                file.Unpack(element).Failed(out var matrix, out error)
                || (error = file.Collect(matrix, null, 0)!) is not null
            )
                return error;
        return Catalogue.Choose(file.members, name, "variable");
    }

    private long Word(ReadOnlyMemory<byte> bytes, int offset) =>
        (long)ElementType.Bits(bytes.Span.Slice(offset, 4), bigEndian);

    private Fin<List<Element>> Split(ReadOnlyMemory<byte> rest)
    {
        List<Element> elements = [];
        while (!rest.IsEmpty)
        {
            if (rest.Length < 8)
                return Limits.Truncated("a tag", 8, rest.Length);
            // Up to four bytes of data share the eight of their tag.
            var first = Word(rest, 0);
            var (type, start, size) = first >> 16 != 0 ? (first & 0xFFFF, 4, first >> 16) : (first, 8, Word(rest, 4));
            if (type == 0 || (start == 4 && size > 4))
                return Damaged;
            if (start + size > rest.Length)
                return Limits.Truncated("a variable", size, rest.Length - start);
            elements.Add(new(type, rest.Slice(start, (int)size)));
            var padded = type == CompressedType ? start + size : (start + size + 7) / 8 * 8;
            rest = rest[(int)Math.Min(padded, rest.Length)..];
        }
        return elements;
    }

    private Fin<Element> Unpack(Element element)
    {
        if (element.Type != CompressedType)
            return element;
        var packed = element.Data.ToArray();
        Stream Open() => new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
        if (Compression.Take(Open(), 8).Failed(out var tag, out var error))
            return error;
        var size = 8 + Word(tag, 4);
        if (size > (long)Compression.GreatestRatio * packed.Length)
            return Damaged;
        unpacked += size;
        return unpacked > Limits.Bytes
            ? Compression.TooLarge()
            : Compression.Take(Open(), size).Map(bytes => new Element(Word(tag, 0), bytes.AsMemory(8)));
    }

    /// <summary>Lists a matrix, or the fields of a single structure as "name.field". Gives the fault, or null.</summary>
    private Error? Collect(Element matrix, string? path, int depth)
    {
        if (matrix.Type != MatrixType)
            return Damaged;
        if (matrix.Data.IsEmpty)
            return null;
        if (Split(matrix.Data).Failed(out var parts, out var error))
            return error;
        if (parts is not [{ Data.Length: 8 } flags, var dimensions, var label, .. var content])
            return Damaged;
        var kind = Word(flags.Data, 0) & 0xFF;
        // An object has no dimensions before its name. The nameless matrix at the end holds MATLAB's own data.
        var name = path ?? Text((kind == ObjectClass ? dimensions : label).Data);
        if (name.Length == 0)
            return null;
        long[] shape =
        [
            .. Enumerable
                .Range(0, Math.Min(dimensions.Data.Length / 4, 32))
                .Select(axis => Word(dimensions.Data, 4 * axis)),
        ];
        if (kind == StructureClass && shape is [1, 1] && depth < MaximumDepth)
            return CollectFields(content, name, depth);
        var isComplex = (Word(flags.Data, 0) & ComplexFlag) != 0;
        members.Add(
            kind switch
            {
                SparseClass => Member.Unusable(name, "is sparse; save full() of it.", shape),
                < FirstNumericClass or > LastNumericClass => Member.Unusable(name, "is not an array of numbers."),
                _ when isComplex => Member.Unusable(name, "is complex; save real() of it.", shape),
                _ => new(name, shape, () => content is [var data] ? Load(shape, data) : Damaged),
            }
        );
        return null;
    }

    private Error? CollectFields(List<Element> content, string name, int depth)
    {
        if (content is not [{ Data.Length: 4 } nameLength, var names, .. var fields])
            return Damaged;
        var width = Word(nameLength.Data, 0);
        if (width * fields.Count != names.Data.Length)
            return Damaged;
        return fields
            .Select(
                (field, index) =>
                    Collect(field, $"{name}.{Text(names.Data.Slice(index * (int)width, (int)width))}", depth + 1)
            )
            .FirstOrDefault(fault => fault is not null);
    }

    // MATLAB stores whole numbers in the smallest type that holds them, whatever the array's class.
    private Fin<StoredArray> Load(long[] shape, Element data)
    {
        ElementType? type = data.Type switch
        {
            >= 1 and <= 6 => new(
                data.Type % 2 == 1 ? ElementKind.Signed : ElementKind.Unsigned,
                1 << (int)(data.Type - 1) / 2,
                bigEndian
            ),
            7 or 9 => new(ElementKind.Float, data.Type == 7 ? 4 : 8, bigEndian),
            12 or 13 => new(data.Type == 12 ? ElementKind.Signed : ElementKind.Unsigned, 8, bigEndian),
            _ => null,
        };
        if (type is null || Limits.Product(shape) * type.Size != data.Data.Length)
            return Damaged;
        MemoryMarshal.TryGetArray(data.Data, out var bytes);
        return Limits
            .Lengths(shape)
            .Map(lengths => new StoredArray("MAT v5", View.FirstFastest(lengths), (_, _) =>
                new BinaryElements(new MemoryStream(bytes.Array!, writable: false), bytes.Offset, type)
            ));
    }

    private static string Text(ReadOnlyMemory<byte> bytes) => Encoding.UTF8.GetString(bytes.Span).Split('\0')[0];
}
