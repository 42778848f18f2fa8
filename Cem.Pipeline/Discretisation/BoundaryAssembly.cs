using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Discretisation;

/// <summary>Gives each boundary face to its piece, and integrates the pieces' data.</summary>
internal sealed class BoundaryAssembly
{
    private readonly Grid grid;
    private readonly Index3 cells;
    private readonly Index3 nodes;
    private readonly NodeRole[] roles;
    private readonly Dictionary<int, NodeData> dirichlet = [];
    private readonly Dictionary<int, NodeData> contact = [];
    private readonly List<ContactFace> contactFaces = [];
    private readonly List<FaceTerm> robin = [];
    private readonly List<FaceTerm> flux = [];
    private readonly List<string> warnings = [];

    // The first fault under each key: one bad formula would otherwise be reported at every face.
    private readonly Dictionary<string, Error> faults = [];

    private BoundaryAssembly(Grid grid)
    {
        (this.grid, cells) = (grid, Index3.Of(grid.Cells.AsSpan()));
        nodes = cells.Nodes(grid.Dimension);
        roles = new NodeRole[nodes.Volume];
    }

    public static Fin<BoundaryData> Assemble(Grid grid, ImmutableArray<BoundaryPiece> pieces)
    {
        var assembly = new BoundaryAssembly(grid);
        for (var side = Side.XMin; side <= Side.ZMax; side++)
            if (Array.FindAll(pieces.Raw(), piece => piece.Side == side) is { Length: > 0 } onSide)
                assembly.AddSide(onSide);
        return Fault.Unless([.. assembly.faults.Values], assembly.Finish);
    }

    /// <summary>The area of a face with this normal axis, per node.</summary>
    public static double AreaShare(Grid grid, int axis)
    {
        var share = 1.0;
        for (var other = 0; other < grid.Dimension; other++)
            share *= other == axis ? 1 : grid.Spacing(other) / 2;
        return share;
    }

    private void AddSide(BoundaryPiece[] pieces)
    {
        var (axis, upper, key) = (pieces[0].Axis, pieces[0].IsUpper, pieces[0].Key);
        var layer = upper ? cells[axis] - 1 : 0;
        var used = new bool[pieces.Length];
        var keys = new string[pieces.Length];
        for (var i = 0; i < pieces.Length; i++)
            keys[i] = pieces.Length == 1 ? key : $"{key}[{i + 1}]";
        foreach (var number in Box.Of(cells).Slab(axis, layer, layer + 1).Numbers(cells))
        {
            var face = new ContactFace(cells.At(number), axis, upper);
            var owner = -1;
            for (var i = 0; i < pieces.Length; i++)
            {
                if (pieces[i].Where is { } where && Read(where, keys[i], "where", face, 0, 0.5) == 0)
                    continue;
                if (owner >= 0 && !faults.ContainsKey(key))
                    faults[key] = Fault.At(
                        key,
                        $"pieces {owner + 1} and {i + 1} overlap at {Place(face, 0, 0.5)}; give them `where` conditions that exclude each other"
                    );
                (owner, used[i]) = (i, true);
                AddFace(pieces[i], keys[i], face);
            }
        }
        for (var i = 0; i < pieces.Length; i++)
            if (!used[i])
                warnings.Add($"{keys[i]}: `where` holds at the centre of no face, so this piece has no effect.");
    }

    private void AddFace(BoundaryPiece piece, string key, ContactFace face)
    {
        var corners = 1 << grid.Dimension;
        var share = AreaShare(grid, face.Axis);
        if (piece.Kind != BoundaryKind.Flux)
        {
            var (table, name) = piece.Kind == BoundaryKind.Contact ? (contact, "contact") : (dirichlet, "dirichlet");
            for (var corner = 0; corner < corners; corner++)
            {
                if (!IsOn(face, corner))
                    continue;
                var (node, value) = (
                    nodes.Number(face.Cell + Index3.Corner(corner)),
                    Read(piece.Value, key, name, face, corner, 0)
                );
                table[node] = table.TryGetValue(node, out var old)
                    ? new(Math.Min(old.Least, value), Math.Max(old.Greatest, value), old.Area + share)
                    : new(value, value, share);
            }
            if (piece.Kind == BoundaryKind.Contact)
                contactFaces.Add(face);
            return;
        }
        var (load, matrix, shape) = (new double[corners], new double[corners * corners], new double[corners]);
        for (var point = 0; point < corners; point++)
        {
            if (!IsOn(face, point))
                continue;
            var value = Read(piece.Value, key, "neumann", face, point, ReferenceElement.GaussPoint);
            var transfer = piece.Transfer is null
                ? 0
                : Read(piece.Transfer, key, "robin", face, point, ReferenceElement.GaussPoint);
            if (transfer < 0 && !faults.ContainsKey($"{key}.robin"))
                faults[$"{key}.robin"] = Fault.At(
                    $"{key}.robin",
                    $"must not be negative, but is {Words.Number(transfer)} at {Place(face, point, ReferenceElement.GaussPoint)}"
                );
            for (var corner = 0; corner < corners; corner++)
            {
                shape[corner] = IsOn(face, corner) ? 1 : 0;
                for (var axis = 0; axis < grid.Dimension; axis++)
                    shape[corner] *= axis == face.Axis ? 1 : ReferenceElement.Shape(corner, point, axis);
            }
            Vectors.Add(load, share * value, shape);
            for (var corner = 0; corner < corners && transfer != 0; corner++)
                Vectors.Add(matrix.AsSpan(corner * corners, corners), share * transfer * shape[corner], shape);
        }
        if (Vectors.Magnitude(load) > 0)
            flux.Add(new FaceTerm(face.Cell, load));
        if (Vectors.Magnitude(matrix) > 0)
            robin.Add(new FaceTerm(face.Cell, matrix));
    }

    private static bool IsOn(ContactFace face, int corner) => (corner >> face.Axis & 1) == (face.IsUpper ? 1 : 0);

    /// <summary>The grid index of a point of the face that lies <paramref name="inset"/> from one of its corners.</summary>
    private static double Index(ContactFace face, int corner, double inset, int axis) =>
        face.Cell[axis]
        + (axis == face.Axis ? (face.IsUpper ? 1 : 0) : ((corner >> axis & 1) == 0 ? inset : 1 - inset));

    private string Place(ContactFace face, int corner, double inset) =>
        Words.Point(grid, Index(face, corner, inset, 0), Index(face, corner, inset, 1), Index(face, corner, inset, 2));

    private double Read(Field field, string key, string name, ContactFace face, int corner, double inset)
    {
        var value = field is ConstantField constant
            ? constant.Value
            : field.At(
                grid,
                grid.Coordinate(0, Index(face, corner, inset, 0)),
                grid.Coordinate(1, Index(face, corner, inset, 1)),
                grid.Coordinate(2, Index(face, corner, inset, 2))
            );
        if (double.IsFinite(value))
            return value;
        if (!faults.ContainsKey($"{key}.{name}"))
            faults[$"{key}.{name}"] = Fault.At(
                $"{key}.{name}",
                $"is not finite ({Words.Number(value)}) at {Place(face, corner, inset)}"
            );
        return 0;
    }

    // Where pieces meet at a node, the least gap binds, and differing Dirichlet values give their middle.
    private BoundaryData Finish()
    {
        var dirichletNodes = SortedKeys(dirichlet);
        var values = new double[dirichletNodes.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = dirichlet[dirichletNodes[i]].Least / 2 + dirichlet[dirichletNodes[i]].Greatest / 2;
            roles[dirichletNodes[i]] = NodeRole.Dropped;
            contact.Remove(dirichletNodes[i]);
        }
        var contactNodes = SortedKeys(contact);
        var gaps = new ContactNode[contactNodes.Length];
        for (var i = 0; i < gaps.Length; i++)
        {
            gaps[i] = new ContactNode(contactNodes[i], contact[contactNodes[i]].Area, contact[contactNodes[i]].Least);
            roles[contactNodes[i]] = NodeRole.Kept;
        }
        return new BoundaryData(
            new BoundaryLayout(roles, contactNodes, robin.ToArray()),
            dirichletNodes,
            values,
            gaps,
            contactFaces.ToArray(),
            flux.ToArray(),
            warnings.ToArray()
        );
    }

    private static int[] SortedKeys(Dictionary<int, NodeData> table)
    {
        var keys = new int[table.Count];
        table.Keys.CopyTo(keys, 0);
        Array.Sort(keys);
        return keys;
    }

    private sealed record NodeData(double Least, double Greatest, double Area);
}
