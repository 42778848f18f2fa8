using Cem.Pipeline.Staging;

namespace Cem.Pipeline.Solvers;

/// <summary>The memory of the multiscale space. Every part is counted in doubles.</summary>
internal sealed class MultiscaleSize(ProblemSize size, MultiscaleSettings settings)
{
    /// <summary>What a cell keeps on average when the number is chosen.</summary>
    private const double TypicalEigenvectors = 6;

    /// <summary>The eigensolver holds this many blocks of vectors, each with some spare ones.</summary>
    private const double EigensolverBlocks = 6;
    private const double SpareEigenvectors = 8;

    /// <summary>The preconditioner covers the functions of small eigenvalue: about this many in each cell.</summary>
    private const double SmallEigenvalues = 1.5;

    /// <summary>The first basis and its matrix, with the gaps between their blocks.</summary>
    private const double FirstCopy = 1.1;

    /// <summary>How many patch radii deep the cells lie that a change of the active set renews.</summary>
    private const double RenewedDepth = 1.5;

    public double Bytes =>
        sizeof(double)
        * (
            Cells * (CondensedCell + CellGroup)
            + Copies * (Basis + Matrix)
            + Preconditioner
            + Math.Min(size.Threads, Cells) * WorkOfThread
        );

    private double Layers => settings.Layers;

    private double Eigenvectors => settings.Eigenvectors.Value ?? TypicalEigenvectors;

    private double Cells => size.Product(axis => settings.Coarse[axis]);

    private double Functions => Cells * Eigenvectors + size.ContactNodes;

    private double CondensedCell => DissectionSize.OfCell(size.Along(Width), Eigenvectors);

    private double CellGroup =>
        Layers >= CellGroupPlans.LeastLayers
            ? DissectionSize.OfCell(size.Along(axis => 2 * Width(axis)), 0, Width(0))
            : 0;

    /// <summary>Each function is stored on its patch's skeleton, with its products with the auxiliary functions.</summary>
    private double Basis
    {
        get
        {
            var members = size.Product(axis => CellsWithin(axis, Layers));
            var nodes = size.Product(axis => CellsWithin(axis, Layers) * Width(axis) + 1);
            var interior = members * size.Product(axis => Width(axis) - 1);
            return Functions * (nodes - interior + members * Eigenvectors);
        }
    }

    private double Matrix =>
        size.Product(axis => CellsWithin(axis, 2 * Layers))
        * Eigenvectors
        * (Cells * Eigenvectors / 2 + size.ContactNodes);

    /// <summary>What depends on the contact boundary is held for several active sets, and in 3D often for both spaces.</summary>
    private double Copies
    {
        get
        {
            var renewedCells = size.ContactNodes * (RenewedDepth * Layers + 1) * Width(0);
            var renewedPart = Math.Min(1, renewedCells / size.Product(axis => size.Grid.Cells[axis]));
            var furtherCopies = size.Grid.Dimension == 2 ? 2 : 3.5;
            return FirstCopy + furtherCopies * renewedPart;
        }
    }

    /// <summary>A dissection whose separators are as thick as functions reach, and never more than a dense factor.</summary>
    private double Preconditioner
    {
        get
        {
            var reach = 2 * Layers;
            var block = SmallEigenvalues * Math.Pow(reach, size.Grid.Dimension);
            var blocks = DissectionSize.Of(size.Along(axis => settings.Coarse[axis] / reach), 1, 0).Total;
            return Math.Min(blocks * block * block, Functions * Functions);
        }
    }

    /// <summary>A thread factors the widest patch, or solves a cell's eigenproblem.</summary>
    private double WorkOfThread
    {
        get
        {
            var widest = size.Along(axis => Math.Min(2 * Layers + 1, settings.Coarse[axis]) * Width(axis));
            var patch = DissectionSize.Of(widest, Math.Max(1, Width(0)), size.ContactSides).Total;
            var vectors =
                EigensolverBlocks * size.Product(axis => Width(axis) + 1) * (Eigenvectors + SpareEigenvectors);
            return Math.Max(patch, vectors + DissectionSize.OfCell(size.Along(Width), 0));
        }
    }

    private double Width(int axis) => (double)size.Grid.Cells[axis] / settings.Coarse[axis];

    /// <summary>The mean number of coarse cells within a distance along an axis, clipped to the domain.</summary>
    private double CellsWithin(int axis, double distance)
    {
        var clipped = Math.Min(distance, settings.Coarse[axis] - 1);
        return 2 * clipped + 1 - clipped * (clipped + 1) / settings.Coarse[axis];
    }
}
