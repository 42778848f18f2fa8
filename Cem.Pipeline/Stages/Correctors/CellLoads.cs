using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>Each coarse cell's own faces' loads, its volume load if wanted, and minus its share of A·lifting.</summary>
internal sealed unsafe class CellLoads(DiscreteProblem problem, Mesh mesh, double[]? lifting, bool withSource)
{
    private readonly ILookup<int, FaceTerm> flux = problem.Flux.ToLookup(face => mesh.CellAt(face.Cell));
    private readonly ILookup<int, FaceTerm> robin = problem.Boundary.Layout.Robin.ToLookup(face =>
        mesh.CellAt(face.Cell)
    );

    /// <summary>The load in the order of the cell's positions; null if it is zero.</summary>
    public double[]? Of(int cell)
    {
        using var scratch = Scratch.Open();
        var box = mesh.FineCells(cell);
        var shape = mesh.Shape(cell);
        var size = shape.Offsets.Length;
        double* local = scratch.Zeros(size),
            lifted = scratch.Take(size);
        var load = new Span<double>(local, size);
        if (withSource)
            VolumeLoad.Add(
                mesh.Grid,
                problem.Volume.Source,
                problem.Medium.HasVoids ? problem.Medium : null,
                box,
                load,
                shape.Nodes
            );
        foreach (var face in flux[cell])
            for (var corner = 0; corner < face.Values.Length; corner++)
                load[shape.Nodes.Number(face.Cell - box.Lower + Index3.Corner(corner))] += face.Values[corner];
        if (lifting is not null)
        {
            fixed (double* nodal = lifting)
                Vectors.Gather(1, mesh.NodesOf(cell).AsSpan(), nodal, lifted);
            var values = new ReadOnlySpan<double>(lifted, size);
            if (Vectors.Magnitude(values) > 0)
                problem.Matrix.AddStiffness(box, load, -1, values, shape.Nodes);
            foreach (var face in robin[cell])
                problem.Matrix.AddRobin(
                    face,
                    load[shape.Nodes.Number(face.Cell - box.Lower)..],
                    -1,
                    values[shape.Nodes.Number(face.Cell - box.Lower)..],
                    shape.Nodes
                );
        }
        if (Vectors.Magnitude(load) == 0)
            return null;
        var ordered = new double[size];
        fixed (double* target = ordered)
            Vectors.Gather(1, shape.Plan.Nodes, local, target);
        return ordered;
    }
}
