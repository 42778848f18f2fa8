using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Solvers;

/// <summary>The direct solver on the fine grid.</summary>
internal sealed class FineSolver : SolverDefinition
{
    /// <summary>A dense matrix is indexed by an int.</summary>
    private const double MostContactNodes = 46_000;

    public override List<Error> Faults(Method method, Grid grid) => [];

    public override Method Resolve(Method method, Grid grid, double contrast) =>
        method with
        {
            Coarse = [],
            Eigenvectors = null,
            Layers = null,
            Tolerance = null,
        };

    public override double Bytes(ProblemSize size, Method method)
    {
        var cells = size.Grid.Cells;
        var tileWidth = FineFactor.TileWidth(size.Grid.Dimension);
        var tiles = size.Product(axis => Math.Ceiling((double)cells[axis] / tileWidth));
        var tile = DissectionSize.OfCell(size.Along(axis => Math.Min(tileWidth, cells[axis])), 0);
        var skeleton = DissectionSize.Of(size.Along(axis => cells[axis]), tileWidth, size.ContactSides).Total;
        var contactMatrixAndFactor = 2 * size.ContactNodes * size.ContactNodes;
        return size.BaseBytes + sizeof(double) * (tiles * tile + skeleton + contactMatrixAndFactor);
    }

    public override Error? Limit(ProblemSize size) =>
        size.ContactNodes > MostContactNodes
            ? Fault.At(
                "cells",
                $"the fine solver takes at most {MostContactNodes} contact nodes; use another solver, or fewer cells"
            )
            : null;

    public override Fin<Scheme> Start(Job job) =>
        job
            .Session.Memoised<FineFactor>("fine factorisation", job.Problem.Matrix, _ =>
                FineFactor.Of(job.Problem.Matrix, job.Executor)
            )
            .Map<Scheme>(factor => FineScheme.Of(job, factor));
}
