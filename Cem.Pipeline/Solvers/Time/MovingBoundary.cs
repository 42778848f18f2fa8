using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Solvers;

/// <summary>The Dirichlet values and the gaps at any time, from arrays no longer than the boundary.</summary>
internal sealed class MovingBoundary
{
    private readonly DiscreteProblem still;
    private readonly Obstacle[] obstacles;

    private MovingBoundary(DiscreteProblem still, Series dirichlet, Obstacle[] obstacles)
    {
        this.still = still;
        Dirichlet = dirichlet;
        this.obstacles = obstacles;
    }

    /// <summary>g at each Dirichlet node.</summary>
    public Series Dirichlet { get; }

    public static Fin<MovingBoundary> Of(Problem problem, DiscreteProblem still) =>
        from dirichlet in DirichletValues(Moving(problem, BoundaryKind.Dirichlet), still)
        from obstacles in Moving(problem, BoundaryKind.Contact).Each(piece => ObstacleOf(piece, still))
        select new MovingBoundary(still, dirichlet, obstacles);

    /// <summary>The boundary with the gaps of a time. Its Dirichlet values and fluxes do not follow.</summary>
    public Fin<BoundaryData> Gaps(double time) =>
        obstacles.Length == 0 ? still.Boundary : obstacles.Each(obstacle => obstacle.Gaps.At(time)).Bind(Tightest);

    /// <summary>All the pieces of a kind if one of them moves, and else none.</summary>
    private static BoundaryPiece[] Moving(Problem problem, BoundaryKind kind)
    {
        var pieces = Array.FindAll(problem.Boundary.Raw(), piece => piece.Kind == kind);
        return Array.Exists(pieces, piece => piece.Value.Moves) ? pieces : [];
    }

    /// <summary>Where pieces meet at a node, it takes the mean of their values.</summary>
    private static Fin<Series> DirichletValues(BoundaryPiece[] pieces, DiscreteProblem still)
    {
        var all = still.Boundary.DirichletNodes;
        if (pieces.Length == 0)
            return new Series(all.Length, [new("boundary", _ => 1, still.Boundary.DirichletValues)], []);
        var nodes = Array.ConvertAll(pieces, piece => Covered(piece, still.Medium).DirichletNodes);
        var sharers = new int[all.Length];
        foreach (var node in nodes.SelectMany(ofPiece => ofPiece))
            sharers[Array.BinarySearch(all, node)]++;
        Fin<double[]> Share(int piece, Field field)
        {
            var values = NodalField.At(still.Medium.Grid, field, nodes[piece]);
            if (!double.IsFinite(Vectors.Magnitude(values)))
                return Fault.At(TimeChecks.KeyOf(pieces[piece]), "is not finite");
            var shares = new double[all.Length];
            for (var i = 0; i < values.Length; i++)
            {
                var index = Array.BinarySearch(all, nodes[piece][i]);
                shares[index] = values[i] / sharers[index];
            }
            return shares;
        }
        return Enumerable
            .Range(0, pieces.Length)
            .ToArray()
            .Each(i =>
                Series.Of(new NamedField(TimeChecks.KeyOf(pieces[i]), pieces[i].Value), all.Length, field =>
                    Share(i, field)
                )
            )
            .Map(parts => Series.Sum(all.Length, parts));
    }

    private static Fin<Obstacle> ObstacleOf(BoundaryPiece piece, DiscreteProblem still)
    {
        var nodes = Array.FindAll(Covered(piece, still.Medium).Layout.ContactNodes, node =>
            still.Boundary.Layout.Roles[node] != NodeRole.Dropped
        );
        var indices = Array.ConvertAll(nodes, node => Array.BinarySearch(still.ContactNodes, node));
        return Series
            .Of(new NamedField(TimeChecks.KeyOf(piece), piece.Value), nodes.Length, gap =>
                NodalField.At(still.Medium.Grid, gap, nodes)
            )
            .Map(gaps => new Obstacle(piece, indices, gaps));
    }

    /// <summary>The nodes of one piece. With a value of zero, a piece that was assembled once cannot fail.</summary>
    private static BoundaryData Covered(BoundaryPiece piece, Medium medium) =>
        BoundaryAssembly
            .Assemble(medium.Grid, [piece with { Value = 0 }], medium.HasVoids ? medium : null)
            .ThrowIfFail();

    [MethodImpl(Jit.Hot)]
    private Fin<BoundaryData> Tightest(double[][] gaps)
    {
        var boundary = still.Boundary;
        var upper = Array.ConvertAll(boundary.Contact, _ => double.PositiveInfinity);
        var lower = Array.ConvertAll(boundary.Contact, _ => double.NegativeInfinity);
        for (var piece = 0; piece < gaps.Length; piece++)
        {
            var obstacle = obstacles[piece];
            var isUpper = obstacle.Piece.Bound == Bound.Upper;
            for (var i = 0; i < obstacle.Indices.Length; i++)
            {
                var index = obstacle.Indices[i];
                var gap = gaps[piece][i];
                if (index < 0 ? !double.IsInfinity(gap) : double.IsNaN(gap))
                    return NotFinite(TimeChecks.KeyOf(obstacle.Piece));
                if (index >= 0 && isUpper)
                    upper[index] = Math.Min(upper[index], gap);
                else if (index >= 0)
                    lower[index] = Math.Max(lower[index], gap);
            }
        }
        ContactNode Moved(ContactNode node, int index) =>
            node with
            {
                Gap = node.Bound == Bound.Upper ? upper[index] : lower[index],
            };
        var contact = new ContactNode[upper.Length];
        for (var i = 0; i < contact.Length; i++)
        {
            contact[i] = Moved(boundary.Contact[i], i);
            if (!double.IsFinite(contact[i].Gap))
                return NotFinite("boundary");
            if (lower[i] > upper[i])
                return Fault.At(
                    "boundary",
                    "there is no solution: two contact pieces meet at a node where the lower gap lies above the upper one"
                );
        }
        var spares = Array.ConvertAll(boundary.SpareBounds, spare =>
            spare with
            {
                Node = Moved(spare.Node, spare.Index),
            }
        );
        return boundary with { Contact = contact, SpareBounds = spares };
    }

    private static Error NotFinite(string key) =>
        Fault.At(
            key,
            "a gap must be a number, and at each node either always finite or never; use a large gap for an obstacle that is away"
        );

    /// <summary>A contact piece, the place of each of its nodes among the contact nodes (negative if it is none), and its gaps.</summary>
    private sealed record Obstacle(BoundaryPiece Piece, int[] Indices, Series Gaps);
}
