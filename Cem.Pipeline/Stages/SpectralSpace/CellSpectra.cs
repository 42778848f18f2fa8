using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Staging;

/// <summary>Solves A_K φ = μ S_K φ, with no boundary condition, on the solid nodes of every coarse cell.</summary>
internal static unsafe class CellSpectra
{
    /// <summary>σ in A + σS, in units of the least positive eigenvalue of a homogeneous cell.</summary>
    private const double Shift = 0.25;

    public static Fin<SpectralSpace> Solve(SpectralRequest request, Executor executor)
    {
        var mesh = request.Mesh;
        var medium = request.Medium;
        if (mesh.Grid != medium.Grid)
            return Fault.At("spectral space", "needs a mesh and a medium on the same fine grid");
        var fewest = int.MaxValue;
        for (var cell = 0; cell < mesh.CellCount; cell++)
            fewest = Math.Min(fewest, mesh.Shape(cell).Nodes.Volume);
        if (request.Eigenvectors.Value is { } named && (named < 1 || named > fewest))
            return Fault.At(
                "method.eigenvectors",
                $"is {named}, but the smallest coarse cell has {fewest} nodes and can carry from 1 to that many; use fewer eigenvectors or fewer coarse cells"
            );
        var earlier =
            request.Earlier is { IsStandard: true, Request: var old } space
            && old.Mesh == mesh
            && old.Eigenvectors == request.Eigenvectors
            && old.Weight == request.Weight
                ? space
                : null;
        var mass = new WeightedMass(medium, request.Weight);
        var starts = new Dictionary<CellShape, StartingVectors>();
        for (var cell = 0; cell < mesh.CellCount; cell++)
            if (!starts.ContainsKey(mesh.Shape(cell)))
                starts[mesh.Shape(cell)] = new StartingVectors(mesh.Shape(cell));
        var (cells, computed) = DistinctCells.Map(
            mesh,
            medium,
            null,
            cell =>
                earlier?.Request.Medium.SameContent(mesh.FineCells(cell), medium, mesh.FineCells(cell).Lower) is true
                    ? earlier.Cells[cell]
                    : null,
            cell => SolveCell(request, mass, starts[mesh.Shape(cell)], cell),
            executor,
            new Packing<CellSpectrum>(Pack, Unpack)
        );
        return new SpectralSpace(request, cells, computed, isStandard: true);
    }

    private static ReadOnlySpan<double> Pack(CellSpectrum spectrum) =>
        (double[])[spectrum.Next, spectrum.Eigenvalues.Length, .. spectrum.Eigenvalues, .. spectrum.Vectors];

    private static CellSpectrum Unpack(int cell, ReadOnlySpan<double> numbers)
    {
        var count = (int)numbers[1];
        return new CellSpectrum([.. numbers.Slice(2, count)], [.. numbers[(2 + count)..]], numbers[0]);
    }

    [MethodImpl(Jit.Hot)]
    private static CellSpectrum SolveCell(
        SpectralRequest request,
        WeightedMass weightedMass,
        StartingVectors start,
        int cell
    )
    {
        using var scratch = Scratch.Open();
        var box = request.Mesh.FineCells(cell);
        var shape = request.Mesh.Shape(cell);
        var dimension = request.Mesh.Grid.Dimension;
        var solidCells = request.Medium.HasVoids
            ? box.Numbers(request.Medium.Cells).Count(request.Medium.IsSolid)
            : box.Extent.Volume;
        if (solidCells == 0)
            return new CellSpectrum([], [], double.PositiveInfinity);
        var plan = shape.Whole;
        var size = shape.Nodes.Volume;
        var corners = 1 << dimension;
        var rule = new EigenvectorCount(
            request.Eigenvectors.Value,
            WeightedMass.UnitEigenvalue(dimension, request.Weight),
            dimension,
            solidCells
        )
        {
            HasVoids = solidCells < box.Extent.Volume,
        };
        var shift = Shift * rule.Unit;
        var length = corners * corners * shape.Extent.Volume;
        double* mass = weightedMass.Elements(box, scratch),
            shifted = scratch.Take(length),
            weights = scratch.Zeros(size);
        request.Medium.Stiffness(box, shifted);
        Vectors.Add(new(shifted, length), shift, new(mass, length));
        var positions = plan.AllPositions;
        for (var i = 0; i < length; i++)
            weights[positions[i >> dimension]] += mass[i];
        var factor = Condensation.Temporary(plan.Tree, plan.Sum(shifted, scratch), null, scratch);
        var values = new LowestEigenpairs(plan, factor, mass, weights, shift).Solve(
            (rule.Named ?? 4) + 3,
            start.Write,
            found => rule.Ties(found, rule.Kept(found)).To,
            scratch,
            out var block
        );
        var kept = Math.Min(rule.Kept(values), values.Length);
        var rows = LowestEigenpairs.Rows(values.Length);
        var (from, to) = rule.Ties(values, kept);
        if (to > kept)
            BreakTie(shape, weights, to - from, new Columns(block + from, rows));
        var vectors = new double[kept * size];
        for (var position = 0; position < size; position++)
        for (var i = 0; i < kept; i++)
            vectors[i * size + plan.Nodes[position]] = block[position * rows + i];
        return new CellSpectrum(
            values.AsSpan(0, kept).ToArray().Seal(),
            vectors.Seal(),
            kept < values.Length ? values[kept] : double.PositiveInfinity
        );
    }

    /// <summary>
    /// Orders the vectors of one eigenvalue by a fixed lopsided weight, so that which are kept depends on the
    /// eigenspace alone, and not on rounding or on the units of κ.
    /// </summary>
    private static void BreakTie(CellShape shape, double* weights, int count, Columns vectors)
    {
        using var scratch = Scratch.Open();
        var size = shape.Nodes.Volume;
        Columns copy = new(scratch.Take(count * size), count),
            moments = new(scratch.Zeros(count * count), count),
            rotation = new(scratch.Take(count * count), count);
        Vectors.Copy(count, size, Strided.Of(vectors), copy);
        for (var position = 0; position < size; position++)
        {
            var at = shape.Nodes.At(shape.Whole.Nodes[position]);
            double x = (double)at.X / shape.Extent.X - 0.45,
                y = (double)at.Y / shape.Extent.Y - 0.43,
                z = (double)at.Z / shape.Extent.Z - 0.41;
            Kernels.Widest.Product(
                count,
                count,
                1,
                weights[position] * (x * x + 0.6 * y * y + 0.3 * z * z),
                copy.From(0, position),
                Strided.Transposed(copy.From(0, position)),
                moments
            );
            new Span<double>(vectors.From(0, position).Start, count).Clear();
        }
        SmallEigen.Solve(count, moments.Start, scratch.Take(count), rotation.Start);
        Vectors.Copy(count, count, Strided.Transposed(rotation), moments);
        Kernels.Widest.Product(count, size, count, 1, moments, Strided.Of(copy), vectors);
    }
}
