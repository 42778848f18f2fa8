using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// An M-matrix as positive weights on edges, and a nonnegative weight from each node to the ground. Its diagonal is
/// their sum. Coarsening only ever adds weights, so no contrast can cancel digits.
/// </summary>
internal abstract unsafe class Graph
{
    public abstract int Count { get; }

    /// <summary>No node has more edges than this.</summary>
    public abstract int GreatestDegree { get; }

    /// <summary>Writes a node's edges, and returns their number.</summary>
    public abstract int Edges(int node, int* neighbours, double* weights, out double ground);

    [MethodImpl(Jit.Inline)]
    public static double Diagonal(int degree, double* weights, double ground)
    {
        for (var edge = 0; edge < degree; edge++)
            ground += weights[edge];
        return ground;
    }
}

/// <summary>
/// The graph of the grid's edges, which bounds the matrix within a factor of nine where κ is diagonal. An edge to a
/// held node goes to the ground, and a held node has none.
/// </summary>
internal sealed unsafe class GridGraph(ScaledMatrix matrix, Padded<bool> held) : Graph
{
    private readonly nint row = matrix.Nodes.X;
    private readonly nint plane = matrix.Operator.Plane;
    private readonly double* kappaX = matrix.Kappa(0);
    private readonly double* kappaY = matrix.Kappa(1);
    private readonly double* kappaZ = matrix.Kappa(matrix.Dimension - 1);

    // A cell shares its conductance among its edges along the axis. In two dimensions each cell is counted twice.
    private readonly double shareX = matrix.Factor(0) / 4;
    private readonly double shareY = matrix.Factor(1) / 4;
    private readonly double shareZ = matrix.Dimension == 3 ? matrix.Factor(2) / 4 : 0;

    public override int Count => held.Length;

    public override int GreatestDegree => 6;

    [MethodImpl(Jit.Hot)]
    public override int Edges(int node, int* neighbours, double* weights, out double ground)
    {
        ground = 0;
        var isHeld = held.Start;
        if (isHeld[node])
            return 0;
        var grounded = matrix.Ground is null ? 0 : matrix.Ground.Start[node];
        weights[0] = shareX * Around(kappaX + node, row, plane);
        weights[1] = shareY * Around(kappaY + node, 1, plane);
        weights[2] = shareZ * Around(kappaZ + node, 1, row);
        weights[3] = shareX * Around(kappaX + node - 1, row, plane);
        weights[4] = shareY * Around(kappaY + node - row, 1, plane);
        weights[5] = shareZ * Around(kappaZ + node - plane, 1, row);
        neighbours[0] = node + 1;
        neighbours[1] = node + (int)row;
        neighbours[2] = node + (int)plane;
        neighbours[3] = node - 1;
        neighbours[4] = node - (int)row;
        neighbours[5] = node - (int)plane;
        var count = 0;
        for (var edge = 0; edge < 6; edge++)
        {
            if (weights[edge] == 0)
                continue;
            if (isHeld[neighbours[edge]])
                grounded += weights[edge];
            else
            {
                neighbours[count] = neighbours[edge];
                weights[count++] = weights[edge];
            }
        }
        ground = grounded;
        return count;
    }

    [MethodImpl(Jit.Inline)]
    private static double Around(double* kappa, nint first, nint second) =>
        kappa[0] + kappa[-first] + (kappa[-second] + kappa[-first - second]);
}
