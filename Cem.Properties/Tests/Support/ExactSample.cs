using System.Numerics;

namespace Cem.Properties.Tests.Support;

/// <summary>
/// A two-phase square with u = 1 on xmin and a sloping obstacle on xmax, solved in fixed point with 300 binary places.
/// It shares no code with the pipeline.
/// </summary>
internal sealed class ExactSample
{
    private const int Places = 300;

    /// <summary>Six times the element matrix of a square, by the number of axes along which two corners differ.</summary>
    private static readonly int[] Element = [4, -1, -2];

    private readonly int width;
    private readonly BigInteger[,] matrix;
    private readonly BigInteger[] u;

    /// <summary>Solves.</summary>
    /// <param name="cells">The cells along each axis.</param>
    /// <param name="kappa">A whole number for each cell.</param>
    public ExactSample(int cells, BigInteger[] kappa)
    {
        width = cells + 1;
        matrix = new BigInteger[width * width, width * width];
        for (var cell = 0; cell < kappa.Length; cell++)
        for (var a = 0; a < 4; a++)
        for (var b = 0; b < 4; b++)
        {
            var first = cell % cells + cell / cells * width;
            matrix[first + a % 2 + a / 2 * width, first + b % 2 + b / 2 * width] +=
                kappa[cell] * Element[int.PopCount(a ^ b)];
        }

        // The matrix is an M-matrix, so the sets only shrink after the first.
        HashSet<int> active = [.. Enumerable.Range(0, width).Select(row => row * width + cells)];
        do u = Solve(active);
        while (active.RemoveWhere(node => Outflow(u, node) < 0) > 0);
        ContactForce = ToDouble(active.Aggregate(BigInteger.Zero, (sum, node) => sum + Outflow(u, node))) / 6;
    }

    public double ContactForce { get; }

    public static double Gap(double y) => y / 4;

    /// <summary>The relative distance from the solution in the energy norm.</summary>
    public double Error(IEnumerable<double> other) =>
        Math.Sqrt(Energy([.. other.Zip(u, (value, exact) => ToFixed(value) - exact)]) / Energy(u));

    private static BigInteger ToFixed(double value) => new(Math.ScaleB(value, Places));

    private static double ToDouble(BigInteger value) => Math.ScaleB((double)value, -Places);

    private IEnumerable<int> Near(int node) =>
        Enumerable.Range(node - width - 1, 2 * width + 3).Where(other => other >= 0 && other < width * width);

    private BigInteger Outflow(BigInteger[] values, int node) =>
        -Near(node).Aggregate(BigInteger.Zero, (sum, other) => sum + matrix[node, other] * values[other]);

    private double Energy(BigInteger[] values) =>
        ToDouble(
            Enumerable
                .Range(0, values.Length)
                .Aggregate(BigInteger.Zero, (sum, node) => sum - values[node] * Outflow(values, node)) >> Places
        );

    private BigInteger[] Solve(HashSet<int> active)
    {
        var size = width * width;
        var rows = new BigInteger[size, size];
        var x = new BigInteger[size];
        for (var node = 0; node < size; node++)
        {
            var isHeld = node % width == 0 || active.Contains(node);
            foreach (var other in Near(node))
                rows[node, other] = (isHeld ? (node == other ? 1 : 0) : matrix[node, other]) << Places;
            x[node] = isHeld ? ToFixed(node % width == 0 ? 1 : Gap(node / width / (width - 1.0))) : 0;
        }
        for (var pivot = 0; pivot < size; pivot++)
        {
            int[] later = [.. Near(pivot).Where(other => other > pivot)];
            foreach (var row in later.Where(row => !rows[row, pivot].IsZero))
            {
                var factor = (rows[row, pivot] << Places) / rows[pivot, pivot];
                foreach (var column in later)
                    rows[row, column] -= factor * rows[pivot, column] >> Places;
                x[row] -= factor * x[pivot] >> Places;
            }
        }
        for (var row = size - 1; row >= 0; row--)
        {
            foreach (var column in Near(row).Where(other => other > row))
                x[row] -= rows[row, column] * x[column] >> Places;
            x[row] = (x[row] << Places) / rows[row, row];
        }
        return x;
    }
}
