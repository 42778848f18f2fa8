using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Solvers;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>Puts a problem on its grid in three parts, each of which is remembered by what it depends on.</summary>
internal static class MemoisedAssembly
{
    public static Fin<DiscreteProblem> Of(Session session, Problem problem)
    {
        var grid = problem.Grid;
        return DiscreteProblem.Of(
            session.Memoised<Medium>("medium", new MediumKey(grid, problem.Kappa), _ =>
                Medium.Sample(grid, problem.Kappa)
            ),
            session.Memoised<BoundaryData>("boundary", new BoundaryKey(grid, problem.Boundary.Raw()), _ =>
                BoundaryAssembly.Assemble(grid, problem.Boundary)
            ),
            session.Memoised<VolumeLoad>("load", new LoadKey(grid, problem.Source), _ =>
                VolumeLoad.Assemble(grid, problem.Source, session.Executor)
            )
        );
    }

    private sealed record MediumKey(Grid Grid, Conductivity Kappa);

    private sealed record LoadKey(Grid Grid, Field Source);

    private sealed record BoundaryKey(Grid Grid, BoundaryPiece[] Pieces)
    {
        public bool Equals(BoundaryKey? other) =>
            other is not null && Grid == other.Grid && Pieces.AsSpan().SequenceEqual(other.Pieces);

        public override int GetHashCode() => Grid.GetHashCode();
    }
}
