using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt;
using LanguageExt.Common;
using Patch = Cem.Pipeline.Staging.Patch;

namespace Cem.Pipeline.Solvers;

/// <summary>A load after the forward sweep: in the tiles' interiors, and on the skeleton, whose last entries load the contact nodes.</summary>
internal sealed record FineLoad(int Nodes, double[] Interiors, double[] Condensed);

/// <summary>The values and the nodal forces at the contact nodes.</summary>
internal sealed record ContactSolution(double[] Values, double[] Forces);

/// <summary>
/// The fine matrix condensed onto the contact nodes: tiles are condensed like coarse cells with no auxiliary
/// functions, and then merged as one patch that covers the domain.
/// </summary>
internal sealed unsafe class FineFactor(CondensedMesh tiles, Patch domain, Patch.Factor factor) : ISized
{
    public long Bytes => tiles.Bytes + domain.FactorBytes;

    private static Error Breakdown =>
        Fault.At(
            "kappa",
            "the matrix is singular to rounding: the contrast, or the cells' aspect ratio, is too high for double precision, or the body is held too weakly. If a tiny κ stands for a void, use 0"
        );

    /// <summary>The width of a tile: large enough to share one plan among many, small enough that equal ones recur.</summary>
    public static int TileWidth(int dimension) => dimension == 2 ? 16 : 4;

    public static Fin<FineFactor> Of(FineMatrix matrix, Executor executor)
    {
        using var scratch = Scratch.Open();
        var grid = matrix.Medium.Grid;
        var counts = new int[grid.Dimension];
        for (var axis = 0; axis < counts.Length; axis++)
            counts[axis] = (grid.Cells[axis] - 1) / TileWidth(grid.Dimension) + 1;
        var mesh = Mesh.Even(grid, counts);
        var tiles = CondensedMesh.Of(mesh, matrix, null, null, executor);
        var domain = new PatchShapes(mesh, matrix.Layout, null).Of(Box.Of(mesh.Counts));
        var factor = domain.Factorise(tiles, null, scratch, new Arena(), executor);
        var skipped = factor.Condensation.SkippedPivots + tiles.Cells.Sum(tile => tile.SkippedPivots);
        return skipped > AbsentInside(matrix.Medium) ? Breakdown : new FineFactor(tiles, domain, factor);
    }

    public FineLoad Condense(double[] load, Executor executor)
    {
        using var scratch = Scratch.Open();
        var skeleton = scratch.Zeros(load.Length);
        var interiors = HugePages.Uninitialised(tiles.Cells.Length * tiles.WidestInterior);
        tiles.Condense(load, skeleton, executor, interiors);
        var condensed = new double[domain.Tree.Size];
        fixed (double* x = condensed)
        {
            Vectors.Gather(1, domain.Shape.Offsets.AsSpan(0, condensed.Length), skeleton, x);
            factor.Condensation.Forward(x, executor);
        }
        return new FineLoad(load.Length, interiors, condensed);
    }

    /// <summary>Solves on the contact nodes, with the active ones held at the given values.</summary>
    public Fin<ContactSolution> SolveContact(
        FineLoad load,
        ImmutableArray<bool> active,
        double[] held,
        Executor executor
    )
    {
        var forces = load.Condensed[domain.Tree.Eliminated..];
        var values = new double[forces.Length];
        for (var i = 0; i < values.Length; i++)
            values[i] = active[i] ? held[i] : forces[i];
        fixed (
            double* x = values,
                residual = forces
        )
        {
            if (KeptSystem.Solve(factor.Schur, active.AsSpan(), 1, x, executor) > 0)
                return Breakdown;
            KeptSystem.SubtractProduct(values.Length, factor.Schur, x, residual);
        }
        GC.KeepAlive(factor);
        return new ContactSolution(values, forces);
    }

    /// <summary>The sweep down, from the contact nodes to every node.</summary>
    public double[] Expand(FineLoad load, double[] contactValues, Executor executor)
    {
        var skeleton = Vectors.Copy(load.Condensed);
        var u = HugePages.Zeros(load.Nodes);
        contactValues.CopyTo(skeleton, domain.Tree.Eliminated);
        fixed (
            double* x = skeleton,
                nodal = u
        )
        {
            factor.Condensation.Backward(x, executor);
            Vectors.ScatterAdd(1, domain.Shape.Offsets.AsSpan(0, skeleton.Length), x, nodal);
        }
        tiles.ExpandSwept(u, load.Interiors, executor);
        return u;
    }

    /// <summary>The nodes off the boundary that touch no solid cell. Their pivots are exactly zero, and are skipped.</summary>
    private static int AbsentInside(Medium medium)
    {
        var nodes = medium.Nodes;
        var margin = medium.Grid.Dimension - 2;
        var count = 0;
        for (var z = margin; z < nodes.Z - margin && medium.HasVoids; z++)
        for (var y = 1; y < nodes.Y - 1; y++)
            count += medium.Parts.NodeParts.AsSpan(nodes.Number(1, y, z), nodes.X - 2).Count(SolidParts.None);
        return count;
    }
}
