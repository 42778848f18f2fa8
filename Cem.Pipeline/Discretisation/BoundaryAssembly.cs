using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Discretisation;

/// <summary>Gives each boundary face to its piece, and integrates the pieces' data. The faces of voids carry none.</summary>
internal sealed class BoundaryAssembly
{
    private readonly Grid grid;
    private readonly Medium? porous;
    private readonly Halo halo;
    private readonly Index3 cells;
    private readonly Index3 nodes;
    private readonly FaceSampler sampler;
    private readonly Dictionary<int, NodeData> dirichlet = [];
    private readonly Dictionary<int, NodeData> upperGaps = [];
    private readonly Dictionary<int, NodeData> lowerGaps = [];
    private readonly List<BoundaryFace> dirichletFaces = [];
    private readonly List<ContactFace> contactFaces = [];
    private readonly List<FaceTerm> robin = [];
    private readonly List<FaceTerm> flux = [];
    private readonly List<string> warnings = [];
    private readonly double?[] sideConstants;

    private BoundaryAssembly(Grid grid, Medium? porous, Ranks ranks)
    {
        halo = Halo.Of(grid, ranks);
        this.grid = grid;
        this.porous = porous;
        cells = Index3.Of(grid.Cells.AsSpan());
        nodes = cells.Nodes(grid.Dimension);
        sampler = new FaceSampler(grid);
        sideConstants = new double?[2 * grid.Dimension];
    }

    private int Corners => 1 << grid.Dimension;

    /// <summary>The boundary data; <paramref name="porous"/> is the medium if it has voids.</summary>
    public static Fin<BoundaryData> Assemble(
        Grid grid,
        ImmutableArray<BoundaryPiece> pieces,
        Medium? porous,
        Ranks? ranks = null
    )
    {
        var assembly = new BoundaryAssembly(grid, porous, ranks ?? Ranks.Alone);
        for (var side = Side.XMin; side <= Side.ZMax; side++)
            if (Array.FindAll(pieces.Raw(), piece => piece.Side == side) is { Length: > 0 } onSide)
                assembly.AddSide(onSide);
        var data = assembly.Finish();
        return assembly.halo.Ranks.Agree(Fault.Unless(assembly.sampler.Faults, () => data));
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
        var first = pieces[0];
        var layer = first.IsUpper ? cells[first.Axis] - 1 : 0;
        var keys = pieces
            .Select((_, i) => new PieceKeys(pieces.Length == 1 ? first.Key : $"{first.Key}[{i + 1}]"))
            .ToArray();
        var isUsed = new bool[pieces.Length];
        double? constant = null;
        var isConstant = true;
        var isInSlab = layer + grid.Offset(first.Axis) == (first.IsUpper ? grid.Whole.Cells[first.Axis] - 1 : 0);
        foreach (var cell in isInSlab ? Box.Of(cells).Slab(first.Axis, layer, layer + 1).Numbers(cells) : [])
        {
            var face = new BoundaryFace(cells.At(cell), first.Side);
            var owner = Owner(pieces, keys, face);
            isConstant = isConstant && owner >= 0 && IsConstantOn(pieces[owner], face, ref constant);
            if (owner < 0)
                continue;
            isUsed[owner] = true;
            if (porous?.IsSolid(cell) != false)
                AddFace(pieces[owner], keys[owner], face);
        }
        var least = halo.Ranks.Least(constant ?? double.PositiveInfinity);
        sideConstants[(int)first.Side] = halo.Ranks.All(isConstant && (constant ?? least) == least) ? least : null;
        isUsed = halo.Ranks.Any(isUsed);
        for (var i = 0; i < pieces.Length; i++)
            if (!isUsed[i])
                warnings.Add($"{keys[i].Piece}: `where` holds at the centre of no face, so this piece has no effect.");
    }

    /// <summary>The piece that a face belongs to, or −1.</summary>
    private int Owner(BoundaryPiece[] pieces, PieceKeys[] keys, BoundaryFace face)
    {
        var owner = -1;
        for (var i = 0; i < pieces.Length; i++)
        {
            if (pieces[i].Where is { } where && sampler.Finite(where, keys[i].Where, face, 0, FaceSampler.Centre) == 0)
                continue;
            if (owner >= 0)
                RefuseOverlap(pieces[0].Key, owner, i, face);
            owner = i;
        }
        return owner;
    }

    private void RefuseOverlap(string key, int first, int second, BoundaryFace face) =>
        sampler.Refuse(key, () =>
            $"pieces {first + 1} and {second + 1} overlap at {sampler.Place(face, 0, FaceSampler.Centre)}; give them `where` conditions that exclude each other"
        );

    private bool IsConstantOn(BoundaryPiece piece, BoundaryFace face, ref double? constant)
    {
        var isConstant = piece.Kind == BoundaryKind.Dirichlet;
        for (var corner = 0; corner < Corners && isConstant; corner++)
            if (face.Holds(corner) && sampler.At(piece.Value, face, corner, 0) is var value)
                isConstant = value == (constant ??= value);
        return isConstant;
    }

    private void AddFace(BoundaryPiece piece, PieceKeys keys, BoundaryFace face)
    {
        switch (piece.Kind)
        {
            case BoundaryKind.Dirichlet:
                AddNodes(dirichlet, piece.Value, keys.Dirichlet, face, harmless: null);
                dirichletFaces.Add(face);
                break;
            case BoundaryKind.Contact when piece.Bound == Bound.Upper:
                AddNodes(upperGaps, piece.Value, keys.Contact, face, harmless: double.PositiveInfinity);
                contactFaces.Add(new ContactFace(face, piece.Bound));
                break;
            case BoundaryKind.Contact:
                AddNodes(lowerGaps, piece.Value, keys.Contact, face, harmless: double.NegativeInfinity);
                contactFaces.Add(new ContactFace(face, piece.Bound));
                break;
            default:
                AddFlux(piece, keys, face);
                break;
        }
    }

    /// <summary>Enters a face's nodal values, but for those that are <paramref name="harmless"/>: a gap that never touches.</summary>
    private void AddNodes(Dictionary<int, NodeData> table, Field field, string key, BoundaryFace face, double? harmless)
    {
        var share = AreaShare(grid, face.Axis);
        for (var corner = 0; corner < Corners; corner++)
        {
            if (!face.Holds(corner))
                continue;
            var value = sampler.At(field, face, corner, 0);
            if (value == harmless)
                continue;
            if (!double.IsFinite(value))
                value = sampler.Finite(field, key, face, corner, 0);
            var node = nodes.Number(face.Cell + Index3.Corner(corner));
            if (!halo.Owns(node))
                continue;
            table[node] = table.TryGetValue(node, out var old)
                ? new(Math.Min(old.Least, value), Math.Max(old.Greatest, value), old.Area + share)
                : new(value, value, share);
        }
    }

    private void AddFlux(BoundaryPiece piece, PieceKeys keys, BoundaryFace face)
    {
        const double inset = ReferenceElement.GaussPoint;
        var share = AreaShare(grid, face.Axis);
        var load = new double[Corners];
        var matrix = new double[Corners * Corners];
        for (var point = 0; point < Corners; point++)
        {
            if (!face.Holds(point))
                continue;
            var transfer = piece.Transfer is null ? 0 : sampler.Finite(piece.Transfer, keys.Robin, face, point, inset);
            if (transfer < 0)
                sampler.Refuse(keys.Robin, () =>
                    $"must not be negative, but is {Words.Number(transfer)} at {sampler.Place(face, point, inset)}"
                );
            var shape = ShapesAt(face, point);
            Vectors.Add(load, share * sampler.Finite(piece.Value, keys.Neumann, face, point, inset), shape);
            for (var corner = 0; corner < Corners && transfer != 0; corner++)
                Vectors.Add(matrix.AsSpan(corner * Corners, Corners), share * transfer * shape[corner], shape);
        }
        if (Vectors.Magnitude(load) > 0)
            flux.Add(new FaceTerm(face.Cell, face.Side, load));
        if (Vectors.Magnitude(matrix) > 0)
            robin.Add(new FaceTerm(face.Cell, face.Side, matrix));
    }

    /// <summary>The cell's shape functions at the face's Gauss point that is nearest to a corner.</summary>
    private double[] ShapesAt(BoundaryFace face, int point)
    {
        var shape = new double[Corners];
        for (var corner = 0; corner < Corners; corner++)
        {
            shape[corner] = face.Holds(corner) ? 1 : 0;
            for (var axis = 0; axis < grid.Dimension; axis++)
                shape[corner] *= axis == face.Axis ? 1 : ReferenceElement.Shape(corner, point, axis);
        }
        return shape;
    }

    // Where pieces meet at a node, the tightest gap binds, and differing Dirichlet values give their middle.
    private BoundaryData Finish()
    {
        var roles = new NodeRole[nodes.Volume];
        porous?.Parts.FillAbsent(roles, NodeRole.Dropped);
        var dirichletNodes = Sorted([.. dirichlet.Keys]);
        foreach (var node in dirichletNodes)
        {
            roles[node] = NodeRole.Dropped;
            upperGaps.Remove(node);
            lowerGaps.Remove(node);
        }
        var contactNodes = Sorted([.. upperGaps.Keys, .. lowerGaps.Keys.Where(node => !upperGaps.ContainsKey(node))]);
        var contact = new ContactNode[contactNodes.Length];
        var spares = new List<SpareBound>();
        for (var i = 0; i < contact.Length; i++)
        {
            var node = contactNodes[i];
            roles[node] = NodeRole.Kept;
            contact[i] = upperGaps.TryGetValue(node, out var upper) ? new(node, upper.Area, upper.Least) : Lower(node);
            if (upper is not null && lowerGaps.ContainsKey(node))
                spares.Add(new SpareBound(i, Lower(node)));
        }
        RefuseCrossedBounds(spares, contact);
        return new BoundaryData(
            new BoundaryLayout(roles, contactNodes, [.. robin]),
            dirichletNodes,
            Array.ConvertAll(dirichletNodes, node => dirichlet[node].Least / 2 + dirichlet[node].Greatest / 2),
            contact,
            [.. contactFaces],
            [.. flux],
            [.. warnings]
        )
        {
            DirichletFaces = [.. dirichletFaces],
            SideConstants = sideConstants,
            SpareBounds = [.. spares],
        };
    }

    private ContactNode Lower(int node) =>
        new(node, lowerGaps[node].Area, lowerGaps[node].Greatest) { Bound = Bound.Lower };

    private void RefuseCrossedBounds(List<SpareBound> lowerBounds, ContactNode[] contact)
    {
        foreach (var (index, lower) in lowerBounds)
            if (lower.Gap > contact[index].Gap && nodes.At(lower.Node) is var at)
                sampler.Refuse("boundary", () =>
                    $"there is no solution: two contact pieces meet at {Words.Point(grid, at.X, at.Y, at.Z)}, where u must be at least {Words.Number(lower.Gap)} and at most {Words.Number(contact[index].Gap)}; keep them apart with `where`"
                );
    }

    private static int[] Sorted(int[] numbers)
    {
        Array.Sort(numbers);
        return numbers;
    }

    private sealed record NodeData(double Least, double Greatest, double Area);

    /// <summary>The problem-file keys of a piece's fields.</summary>
    private sealed record PieceKeys(string Piece)
    {
        public string Where { get; } = $"{Piece}.where";
        public string Dirichlet { get; } = $"{Piece}.dirichlet";
        public string Contact { get; } = $"{Piece}.contact";
        public string Neumann { get; } = $"{Piece}.neumann";
        public string Robin { get; } = $"{Piece}.robin";
    }
}
