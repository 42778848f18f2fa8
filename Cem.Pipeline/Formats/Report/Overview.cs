using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Formats.Report;

/// <summary>A solution that is spread over ranks, thinned and put together so that the report can picture it.</summary>
internal sealed class Overview
{
    // Cells along an axis: about the pixels of a picture in 2D, and in 3D few enough that every rank can hold the volume.
    private const int MostCellsInPlane = 640;
    private const int MostCellsInVolume = 80;

    private readonly Ranks ranks;
    private readonly Grid slab;
    private readonly Grid thinned;

    // This rank's nodes among those that are shown, ascending.
    private readonly int[] nodes;

    public Overview(Grid slab, Ranks ranks)
    {
        this.ranks = ranks;
        this.slab = slab;
        var most = slab.Dimension == 2 ? MostCellsInPlane : MostCellsInVolume;
        thinned = new Grid([.. slab.Whole.Cells.Select(cells => Math.Min(cells, most))], slab.Size);
        var lattice = Index3.Of(slab.Cells.AsSpan()).Nodes(slab.Dimension);
        nodes =
        [
            .. from z in Shown(2, extra: 1)
            from y in Shown(1, extra: 1)
            from x in Shown(0, extra: 1)
            select lattice.Number(x, y, z),
        ];
    }

    public Grid Grid => thinned;

    /// <summary>Every rank must call this.</summary>
    public static Solution Of(Solution solution, Ranks ranks) =>
        solution.Problem.Grid.Slab is null ? solution : new Overview(solution.Problem.Grid, ranks).Thinned(solution);

    /// <summary>The values at the nodes of <see cref="Grid"/>. Every rank must call this.</summary>
    public ImmutableArray<double> AtNodes(ImmutableArray<double> values) => Picked(values, nodes);

    private Solution Thinned(Solution solution)
    {
        var firstNode = (int)ranks.Offsets(nodes.Length)[ranks.Index];
        int PlaceOf(ContactNode node) => Array.BinarySearch(nodes, node.Node);
        int[] contacts =
        [
            .. Enumerable.Range(0, solution.ContactNodes.Length).Where(i => PlaceOf(solution.ContactNodes[i]) >= 0),
        ];
        var renumbered = solution
            .ContactNodes.Select(node => node with { Node = firstNode + PlaceOf(node) })
            .ToImmutableArray();
        ContactState Few(ContactState state)
        {
            var few = new ContactState(
                Picked(state.Active, contacts),
                Picked(state.U, contacts),
                Picked(state.Lambda, contacts)
            );
            return few with { ActiveElsewhere = state.ActiveCount - few.ActiveCount };
        }
        var problem = solution.Problem;
        return solution with
        {
            Problem = problem with
            {
                Grid = thinned,
                Kappa = Thinned(problem.Kappa),
                Source = Thinned(problem.Source.AtTime(problem.Time?.End ?? 0))!,
            },
            U = AtNodes(solution.U),
            ContactNodes = Picked(renumbered, contacts),
            Contact = Few(solution.Contact),
            Iterations = [.. solution.Iterations.Select(iterate => iterate with { Contact = Few(iterate.Contact) })],
            Comparison = solution.Comparison is { } fine ? fine with { FineU = AtNodes(fine.FineU) } : null,
        };
    }

    private Conductivity Thinned(Conductivity kappa) =>
        kappa.IsScalar
            ? Thinned(kappa.Xx)!
            : Conductivity.Tensor(
                Thinned(kappa.Xx)!,
                Thinned(kappa.Yy)!,
                Thinned(kappa.Zz),
                Thinned(kappa.Xy),
                Thinned(kappa.Xz),
                Thinned(kappa.Yz)
            );

    private Field? Thinned(Field? field)
    {
        if (field is null)
            return null;
        double[] Centres(int axis) =>
            Array.ConvertAll(Shown(axis, extra: 0), cell => slab.Coordinate(axis, cell + 0.5));
        var across = Centres(0);
        var row = new double[across.Length];
        var values = new List<double>();
        foreach (var z in Centres(2))
        foreach (var y in Centres(1))
        {
            field.Sample(slab, across, y, z, row);
            values.AddRange(row);
        }
        return Field.Pixels(thinned.Cells, ranks.Joined<double>([.. values]).Seal());
    }

    private ImmutableArray<T> Picked<T>(ImmutableArray<T> values, int[] places)
        where T : unmanaged => ranks.Joined<T>(Array.ConvertAll(places, place => values[place])).Seal();

    /// <summary>This rank's indices along an axis that are shown; <paramref name="extra"/> is 1 for nodes and 0 for cells.</summary>
    private int[] Shown(int axis, int extra)
    {
        if (axis >= slab.Dimension)
            return [0];
        var isCut = axis == slab.Dimension - 1;
        var from = isCut && slab.Slab!.HasLower ? 1 : 0;
        var to = slab.Cells[axis] + (isCut && slab.Slab!.HasUpper ? 0 : extra);
        var count = thinned.Cells[axis] + extra;
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => Plane.Spread(i, count, slab.Whole.Cells[axis] + extra) - slab.Offset(axis))
                .Where(index => index >= from && index < to),
        ];
    }
}
