using Cem.Domain;
using Cem.Pipeline.Discretisation;

namespace Cem.Pipeline.Solvers;

/// <summary>What decides a solve's memory. Counts are doubles, since a grid that is far too large overflows an integer.</summary>
/// <param name="Problem">The problem, of which no field is read.</param>
/// <param name="Threads">How many pieces of work run at once.</param>
/// <param name="MemoryLimit">The bytes that the solve may use.</param>
internal sealed record ProblemSize(Problem Problem, int Threads, long MemoryLimit)
{
    /// <summary>The runtime itself, and the unused ends of slabs.</summary>
    private const double RuntimeBytes = 2e8;

    /// <summary>The loads, u, its residual, and the copies that are made on the way.</summary>
    private const int WorkingVectors = 12;

    private const int TensorComponents = 6;

    /// <summary>The number of contact nodes, once the boundary is assembled.</summary>
    public int? CountedContacts { get; init; }

    /// <summary>The medium's contrast; 1 until it is sampled.</summary>
    public double Contrast { get; init; } = 1;

    public Grid Grid => Problem.Grid;

    public double Nodes => ProblemChecks.NodeCount(Grid);

    /// <summary>Until they are counted, only the nodes of sides that are contact all over.</summary>
    public double ContactNodes =>
        CountedContacts ?? Along(axis => SidesAlong(ContactSides, axis) * Nodes / (Grid.Cells[axis] + 1.0)).Sum();

    /// <summary>A bit for each side that is contact all over.</summary>
    public int ContactSides
    {
        get
        {
            var sides = 0;
            foreach (var piece in Problem.Boundary.Raw())
                if (piece is { Kind: BoundaryKind.Contact, Where: null })
                    sides |= 1 << (int)piece.Side;
            return sides;
        }
    }

    /// <summary>What a solver that factors needs besides its factors.</summary>
    public double BaseBytes =>
        RuntimeBytes + VectorBytes(WorkingVectors + (Problem.Kappa.IsScalar ? 1 : TensorComponents));

    /// <summary>How many of an axis's two sides are among these.</summary>
    public static int SidesAlong(int sides, int axis) => int.PopCount(sides >> 2 * axis & 0b11);

    public double VectorBytes(int count) => sizeof(double) * Nodes * count;

    /// <summary>A value for each axis.</summary>
    public double[] Along(Func<int, double> value) =>
        Grid.Dimension == 2 ? [value(0), value(1)] : [value(0), value(1), value(2)];

    /// <summary>The product of a value over the axes.</summary>
    public double Product(Func<int, double> value) => value(0) * value(1) * (Grid.Dimension == 3 ? value(2) : 1);
}
