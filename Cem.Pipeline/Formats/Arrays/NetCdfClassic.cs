using System.Text;
using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>
/// NetCDF before version 4: lists of dimensions, attributes and variables, then big-endian data. Variables whose first
/// dimension is unlimited take turns, one record at a time.
/// </summary>
internal sealed class NetCdfClassic(InputFile file, Stream stream)
{
    private const int TextType = 2;

    private readonly int version = stream.Take(4)[3];

    private sealed record Dimension(string Name, long Length, bool IsUnlimited);

    private sealed record Variable(
        string Name,
        Dimension[] Dimensions,
        Dictionary<string, AttributeValue> Attributes,
        ElementType? Element,
        long Start
    )
    {
        public long[] Shape => [.. Dimensions.Select(dimension => dimension.Length)];

        public bool HasRecords => Dimensions is [{ IsUnlimited: true }, ..];

        /// <summary>The bytes that lie together: one record, or else all.</summary>
        public double PartBytes => Limits.Product(Shape.Skip(HasRecords ? 1 : 0)) * (Element?.Size ?? 1);
    }

    public static Fin<StoredArray> Describe(InputFile file, string? name)
    {
        using var stream = file.Open();
        return new NetCdfClassic(file, stream).Choose(name);
    }

    private Fin<StoredArray> Choose(string? name)
    {
        var records = Count();
        var dimensions = List(() => ReadDimension(records));
        _ = ReadAttributes();
        var variables = List(() => ReadVariable(dimensions));
        List<Member> members =
        [
            .. variables.Select(variable =>
                variable.Element is null
                    ? Member.Unusable(variable.Name, "is not an array of numbers.")
                    : new Member(variable.Name, variable.Shape, () => Load(variable, variables))
                    {
                        IsAuxiliary = dimensions.Exists(dimension => dimension.Name == variable.Name),
                    }
            ),
        ];
        return Catalogue.Choose(members, name, "variable");
    }

    private Fin<StoredArray> Load(Variable variable, List<Variable> all)
    {
        var conventions = new NetCdfVariable(variable.Element!, variable.Attributes.GetValueOrDefault);
        return Locate(variable, conventions.Meant, all)
            .Map(array =>
                conventions.Interpret(array, hasDefaultFill: true, [.. variable.Dimensions.Select(Coordinates)])
            );

        NetCdfDimension Coordinates(Dimension dimension)
        {
            var own = all.Find(other =>
                other is { Dimensions: [var only], Element: not null } && only == dimension && other.Name == only.Name
            );
            if (own is null || Locate(own, own.Element!, all).Failed(out var array, out _))
                return new(dimension.Name, [], null);
            var scale = own.Attributes.GetValueOrDefault("scale_factor")?.Numbers.FirstOrDefault(1) ?? 1;
            return new(
                dimension.Name,
                [.. Gathering.All(array).Select(value => scale * value)],
                own.Attributes.GetValueOrDefault("axis")?.Text
            );
        }
    }

    private Fin<StoredArray> Locate(Variable variable, ElementType element, List<Variable> all)
    {
        if (Limits.Lengths(variable.Shape).Failed(out var shape, out var error))
            return error;
        // Records are padded to four bytes, unless there is only one such variable.
        var taking = all.FindAll(other => other.HasRecords);
        var recordBytes =
            taking.Count == 1 ? variable.PartBytes : taking.Sum(other => 4 * Math.Ceiling(other.PartBytes / 4));
        var end = variable.Start + variable.PartBytes + (variable.HasRecords ? (shape[0] - 1) * recordBytes : 0);
        if (end > file.Length)
            return Limits.Truncated(Spelling.Excerpt(variable.Name), end, file.Length);
        return new StoredArray($"NetCDF {element}", View.LastFastest(shape), (_, _) =>
            new JoinedElements((long)variable.PartBytes / element.Size, record => new BinaryElements(
                file.Open(),
                variable.Start + record * (long)recordBytes,
                element
            ))
        );
    }

    private long Count() => stream.Number(version == 5 ? 8 : 4, bigEndian: true);

    private List<T> List<T>(Func<T> readItem)
    {
        _ = stream.Take(4);
        return Repeat(readItem);
    }

    private List<T> Repeat<T>(Func<T> readItem)
    {
        List<T> items = [];
        for (var left = Count(); left > 0; left--)
            items.Add(readItem());
        return items;
    }

    private byte[] Padded(long count, int size)
    {
        var bytes = stream.Take(Math.Min(count, int.MaxValue) * size);
        _ = stream.Take(-bytes.Length & 3);
        return bytes;
    }

    private string ReadName() => Encoding.UTF8.GetString(Padded(Count(), 1));

    private Dimension ReadDimension(long records)
    {
        var name = ReadName();
        var length = Count();
        return length == 0 ? new(name, records, IsUnlimited: true) : new(name, length, IsUnlimited: false);
    }

    private Dictionary<string, AttributeValue> ReadAttributes() =>
        List(ReadAttribute).DistinctBy(attribute => attribute.Key).ToDictionary();

    private KeyValuePair<string, AttributeValue> ReadAttribute()
    {
        var name = ReadName();
        var element = ReadType();
        var bytes = Padded(Count(), element?.Size ?? 1);
        return new(
            name,
            element is null ? new([], Encoding.UTF8.GetString(bytes).TrimEnd('\0')) : new(element.Decode(bytes))
        );
    }

    private Variable ReadVariable(List<Dimension> dimensions)
    {
        var name = ReadName();
        var own = Repeat(() =>
            Count() is var index && index < dimensions.Count ? dimensions[(int)index] : throw new InvalidDataException()
        );
        var attributes = ReadAttributes();
        var element = ReadType();
        // The stated size overflows in large variables, and follows from the dimensions.
        _ = Count();
        return new(name, [.. own], attributes, element, stream.Number(version == 1 ? 4 : 8, bigEndian: true));
    }

    /// <summary>The type of a number; null for text.</summary>
    private ElementType? ReadType()
    {
        string[] codes = ["i1", "", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"];
        var type = stream.Number(4, bigEndian: true);
        if (type < 1 || type > codes.Length)
            throw new InvalidDataException();
        return type == TextType ? null : ElementType.Parse($">{codes[type - 1]}");
    }
}
