using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>The input of the spectral stage.</summary>
public sealed record SpectralRequest
{
    /// <summary>Asks for the spectra of a medium, such as <see cref="FineProblem.Medium"/>, on a coarse grid.</summary>
    public SpectralRequest(Mesh mesh, Medium medium)
    {
        Mesh = mesh;
        Medium = medium;
    }

    /// <summary>The coarse grid.</summary>
    public Mesh Mesh { get; }

    /// <summary>κ.</summary>
    public Medium Medium { get; }

    /// <summary>How many eigenvectors each cell keeps.</summary>
    public Count Eigenvectors { get; init; }

    /// <summary>The weight of the mass matrix S.</summary>
    public Weight Weight { get; init; }

    /// <summary>A space whose spectra are taken over wherever they still hold; it never changes the result.</summary>
    internal SpectralSpace? Earlier { get; init; }
}

/// <summary>The auxiliary functions of one coarse cell.</summary>
/// <param name="Eigenvalues">One for each function, ascending.</param>
/// <param name="Vectors">The functions one after another, each with a value for every node of <see cref="Mesh.NodesOf"/>.</param>
/// <param name="Next">The least eigenvalue that was left out, perhaps to a few digits only; infinite if none was.</param>
public sealed record CellSpectrum(ImmutableArray<double> Eigenvalues, ImmutableArray<double> Vectors, double Next)
{
    /// <inheritdoc/>
    public bool Equals(CellSpectrum? other) =>
        other is not null
        && Eigenvalues.SameAs(other.Eigenvalues)
        && Vectors.SameAs(other.Vectors)
        && Next.Equals(other.Next);

    /// <inheritdoc/>
    public override int GetHashCode() => Sequences.HashBits(Eigenvalues.AsSpan());
}

/// <summary>The auxiliary space: a few functions on each coarse cell, and none on one that is all void.</summary>
public sealed class SpectralSpace : ISized, ICellwise
{
    private const int BytesPerCell = 100;

    private readonly int[] computed;

    private readonly long bytes;

    internal SpectralSpace(SpectralRequest request, CellSpectrum[] cells, int[] computed, bool isStandard)
    {
        Request = request with { Earlier = null };
        Cells = cells.Seal();
        IsStandard = isStandard;
        this.computed = computed;
        foreach (var cell in cells)
            bytes += (long)sizeof(double) * cell.Vectors.Length + BytesPerCell;
    }

    /// <summary>What the space was made for.</summary>
    public SpectralRequest Request { get; }

    /// <summary>The functions of each coarse cell.</summary>
    public ImmutableArray<CellSpectrum> Cells { get; }

    /// <summary>Whether the cells are those that <see cref="Stages.SpectralSpace"/> gives for the request.</summary>
    internal bool IsStandard { get; }

    int[] ICellwise.Computed => computed;

    long ISized.Bytes => bytes;

    /// <summary>A space of your own functions. The method's error bounds assume that they are S-orthonormal.</summary>
    public static Fin<SpectralSpace> Of(SpectralRequest request, ImmutableArray<CellSpectrum> cells)
    {
        if (cells.Length != request.Mesh.CellCount)
            return Fault.At("spectral space", $"has {cells.Length} cells, but the mesh has {request.Mesh.CellCount}");
        for (var cell = 0; cell < cells.Length; cell++)
        {
            var count = cells[cell].Eigenvalues.Length;
            var nodes = request.Mesh.Shape(cell).Nodes.Volume;
            if (
                (count == 0 && !request.Medium.HasVoids)
                || cells[cell].Vectors.Length != count * nodes
                || !double.IsFinite(Numerics.Vectors.Magnitude(cells[cell].Vectors.AsSpan()))
            )
                return Fault.At(
                    "spectral space",
                    $"cell {cell} needs at least one eigenvalue, and {nodes} finite values for each"
                );
        }
        return new SpectralSpace(request, [.. cells], [.. Enumerable.Range(0, cells.Length)], isStandard: false);
    }
}
