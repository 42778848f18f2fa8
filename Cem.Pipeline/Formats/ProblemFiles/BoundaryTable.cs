using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>The <c>[boundary]</c> table: for each side a piece, or a list of pieces.</summary>
internal sealed record BoundaryTable(BoundaryPiece[] Pieces, TableNode Resolved)
{
    private const string Example = "{ dirichlet = 0 }";

    /// <summary>In the order of <see cref="Bound"/>.</summary>
    private static readonly string[] Bounds = ["upper", "lower"];

    private sealed record GivenPiece(BoundaryPiece Piece, Node Resolved);

    /// <summary>The pieces in the order of the sides. The dimension is null if the grid is at fault.</summary>
    public static BoundaryTable Read(Keyed? table, int? dimension, DataFiles files)
    {
        var pieces = new List<BoundaryPiece>();
        var resolved = new TableNode([]);
        if (table is null || !table.IsTableOf(KnownKeys.Sides, $"{{ ymax = {Example} }}"))
            return new([], resolved);
        for (var index = 0; index < KnownKeys.Sides.Length; index++)
        {
            if (table[KnownKeys.Sides[index]] is not { } value)
                continue;
            var side = (Side)index;
            if (index / 2 >= dimension)
                value.Refuse("a two-dimensional problem has no such side.");
            var given = (value.Node is ListNode ? value.Items : [value])
                .Select(piece => ReadPiece(piece, side, dimension, files))
                .OfType<GivenPiece>()
                .ToList();
            pieces.AddRange(given.Select(piece => piece.Piece));
            var written = given is [var only]
                ? only.Resolved
                : new ListNode([.. given.Select(piece => piece.Resolved)]);
            resolved = resolved.With(KnownKeys.Sides[index], written);
        }
        return new([.. pieces], resolved);
    }

    private static GivenPiece? ReadPiece(Keyed table, Side side, int? dimension, DataFiles files)
    {
        var before = table.Findings.Faults.Count;
        if (!table.IsTableOf(KnownKeys.Piece, Example))
            return null;
        var (fields, resolved) = (new Dictionary<string, Field>(), new TableNode([]));
        foreach (var key in KnownKeys.Piece)
        {
            if (key == "bound" || table[key] is not { } value || FieldReader.Read(value, files) is not { } given)
                continue;
            fields[key] = OnSide(given, side, dimension);
            resolved = resolved.With(key, given.Resolved);
        }
        string[] conditions =
        [
            .. KnownKeys.Piece.Where(key => key is not ("where" or "bound") && table[key] is not null),
        ];
        if (conditions.Length > 1 && conditions is not ["neumann", "robin"])
            table.Refuse(
                $"{string.Join(" and ", conditions)} conflict. A piece has one condition: give a list of pieces, each with its where."
            );
        if (conditions.Length == 0 && table.Findings.Faults.Count == before)
            table.Refuse("a piece needs dirichlet, contact, neumann or robin.");
        var bound = (Bound)(table["bound"]?.Choice(Bounds) ?? (int)Bound.Upper);
        if (conditions.Length > 0 && !conditions.Contains("contact"))
            table["bound"]?.Refuse("applies only to a contact piece.");
        if (table.Findings.Faults.Count > before)
            return null;
        if (bound != Bound.Upper)
            resolved = resolved.With("bound", new TextNode(Bounds[(int)bound]));
        var piece = conditions[^1] switch
        {
            "dirichlet" => BoundaryPiece.Dirichlet(side, fields["dirichlet"]),
            "contact" => BoundaryPiece.Contact(side, fields["contact"]),
            "neumann" => BoundaryPiece.Neumann(side, fields["neumann"]),
            _ => BoundaryPiece.Robin(side, fields["robin"], fields.GetValueOrDefault("neumann") ?? 0),
        };
        return new(
            piece with
            {
                Where = fields.GetValueOrDefault("where"),
                Bound = bound,
            },
            conditions is ["robin"] ? resolved.With("neumann", new NumberNode(0)) : resolved
        );
    }

    // On a side of a volume, a picture's two axes are those of the side.
    private static Field OnSide(GivenField given, Side side, int? dimension)
    {
        if (dimension == 3 && MappedField.PixelsOf(given.Field) is { Shape.Length: 2 } pixels)
        {
            var placed = pixels with { Shape = pixels.Shape.Insert((int)side / 2, 1) };
            return given.Field is MappedField mapped ? mapped with { Stored = placed } : placed;
        }
        GridKeys.CheckDimension(given, dimension);
        return given.Field;
    }
}
