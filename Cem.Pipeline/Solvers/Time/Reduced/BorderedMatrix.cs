using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;

namespace Cem.Pipeline.Solvers;

/// <summary>A symmetric matrix on the reduced model's coordinates: those of Ψ, and then those of the further functions.</summary>
/// <param name="Blocks">Its part on Ψ.</param>
/// <param name="Border">The whole column of each further function.</param>
internal sealed record BorderedMatrix(BlockMatrix Blocks, double[][] Border)
{
    public double[] Times(double[] x, Executor executor)
    {
        var count = Blocks.Size;
        var product = new double[x.Length];
        Blocks.Multiply(x, product, executor);
        for (var j = 0; j < Border.Length; j++)
        {
            Vectors.Add(product.AsSpan(0, count), x[count + j], Border[j].AsSpan(0, count));
            product[count + j] = Vectors.Dot(Border[j], x);
        }
        return product;
    }
}

/// <summary>A matrix and its weight in a sum.</summary>
internal sealed record Weighted(double Weight, BorderedMatrix Matrix);
