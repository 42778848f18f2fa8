using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// The eigenvectors of a homogeneous cell, lowest first, with fixed noise so that no symmetry hides a mode from them.
/// </summary>
internal sealed class StartingVectors
{
    private readonly CellShape shape;
    private readonly int[] waves;
    private readonly double[]?[] known = new double[64][];

    [MethodImpl(Jit.Hot)]
    public StartingVectors(CellShape shape)
    {
        this.shape = shape;
        waves = Box.Of(shape.Nodes).Numbers(shape.Nodes);
        var frequencies = new int[waves.Length];
        foreach (var wave in waves)
        {
            var (x, y, z) = shape.Nodes.At(wave);
            frequencies[wave] = (int)Math.Min(int.MaxValue, (long)x * x + (long)y * y + (long)z * z);
        }
        Array.Sort(frequencies, waves);
    }

    /// <summary>Writes a vector in the order of the positions of <see cref="CellShape.Whole"/>.</summary>
    public void Write(int index, Span<double> vector) =>
        (index < known.Length ? known[index] ??= Compute(index) : Compute(index)).CopyTo(vector);

    [MethodImpl(Jit.Hot)]
    private double[] Compute(int index)
    {
        var vector = new double[waves.Length];
        var wave = shape.Nodes.At(waves[index % waves.Length]);
        var state = (ulong)index * 0x9E3779B97F4A7C15 + 1;
        var nodes = shape.Whole.Nodes;
        for (var position = 0; position < vector.Length; position++)
        {
            var at = shape.Nodes.At(nodes[position]);
            var value = 1.0;
            for (var axis = 0; axis < 3; axis++)
                value *= Math.Cos(Math.PI * wave[axis] * at[axis] / shape.Extent[axis]);
            state = state * 6364136223846793005 + 1442695040888963407;
            vector[position] =
                value + (index == 0 ? 0 : (index < waves.Length ? 0.1 : 10) * ((state >> 40) / 16777216.0 - 0.5));
        }
        return vector;
    }
}
