using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;

namespace Cem.Pipeline.Composition;

/// <summary>Gathers λ along one side into a picture of fixed size, so that its memory does not grow with the steps.</summary>
internal sealed class PressureRecorder
{
    private const int MostColumns = 400;
    private const int MostRows = 300;

    private readonly PressureMap map;
    private readonly Ranks ranks;
    private readonly int steps;
    private readonly int rows;

    // For each contact node its column, or −1 if it lies on another side.
    private readonly int[] columns;

    private PressureRecorder(Body body, Side side)
    {
        var medium = body.Medium;
        var normal = (int)side / 2;
        var grid = medium.Grid;
        var level = ((int)side % 2 == 0 ? 0 : grid.Whole.Cells[normal]) - grid.Offset(normal);
        var along = normal == 0 ? 1 : 0;
        var nodesAlong = grid.Whole.Cells[along] + 1;
        var width = Math.Min(MostColumns, nodesAlong);
        ranks = medium.Ranks;
        steps = body.Evolution.Steps;
        rows = Math.Min(MostRows, steps);
        columns = Array.ConvertAll(body.Still.ContactNodes, node =>
            medium.Nodes.At(node) is var at && at[normal] == level
                ? (int)((long)(at[along] + grid.Offset(along)) * width / nodesAlong)
                : -1
        );
        map = new PressureMap(side, along, width, new double[width * rows]);
        Array.Fill(map.Values, double.NaN);
    }

    /// <summary>The picture, once every step has been added.</summary>
    public PressureMap Map
    {
        get
        {
            var values = Array.ConvertAll(map.Values, value => double.IsNaN(value) ? double.NegativeInfinity : value);
            ranks.Reduce(values, Reduction.Greatest);
            return map with
            {
                Values = Array.ConvertAll(values, value => double.IsNegativeInfinity(value) ? double.NaN : value),
            };
        }
    }

    public static PressureRecorder[] OfEachSide(Body body) =>
        [
            .. body
                .Medium.Ranks.Joined<Side>([
                    .. body.Still.Boundary.ContactFaces.Select(contact => contact.Face.Side).Distinct(),
                ])
                .Distinct()
                .Select(side => new PressureRecorder(body, side)),
        ];

    [MethodImpl(Jit.Hot)]
    public void Add(Phase phase)
    {
        var row = map.Values.AsSpan((int)((long)(phase.Index - 1) * rows / steps) * map.Width, map.Width);
        for (var i = 0; i < columns.Length; i++)
            if (columns[i] >= 0)
                row[columns[i]] = double.MaxNumber(row[columns[i]], phase.Contact.Lambda[i]);
    }
}
