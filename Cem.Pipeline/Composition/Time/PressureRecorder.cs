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
    private readonly int steps;
    private readonly int rows;

    // For each contact node its column, or −1 if it lies on another side.
    private readonly int[] columns;

    private PressureRecorder(Body body, Side side)
    {
        var medium = body.Medium;
        var normal = (int)side / 2;
        var level = (int)side % 2 == 0 ? 0 : medium.Cells[normal];
        var along = normal == 0 ? 1 : 0;
        var width = Math.Min(MostColumns, medium.Nodes[along]);
        steps = body.Evolution.Steps;
        rows = Math.Min(MostRows, steps);
        columns = Array.ConvertAll(body.Still.ContactNodes, node =>
            medium.Nodes.At(node) is var at && at[normal] == level
                ? (int)((long)at[along] * width / medium.Nodes[along])
                : -1
        );
        map = new PressureMap(side, along, width, new double[width * rows]);
        Array.Fill(map.Values, double.NaN);
    }

    /// <summary>The picture, once every step has been added.</summary>
    public PressureMap Map => map;

    public static PressureRecorder[] OfEachSide(Body body) =>
        [
            .. body
                .Still.Boundary.ContactFaces.Select(contact => contact.Face.Side)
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
