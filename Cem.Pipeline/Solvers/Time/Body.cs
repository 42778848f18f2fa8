using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Which derivatives in time the equation has.</summary>
internal enum Dynamics
{
    /// <summary>None: each step is a stationary problem.</summary>
    Static,

    /// <summary>Only the first.</summary>
    Diffusion,

    /// <summary>The second, and perhaps the first.</summary>
    Waves,
}

/// <summary>A problem in time on its grid: the parts that do not move, and those that do as series.</summary>
/// <param name="Problem">The problem as given.</param>
/// <param name="Still">The stationary problem with the data of the first step, whose matrix is A.</param>
/// <param name="Inertia">The capacity and the density.</param>
/// <param name="Load">b(t).</param>
/// <param name="Boundary">The Dirichlet values and the gaps.</param>
internal sealed record Body(
    Problem Problem,
    DiscreteProblem Still,
    Inertia Inertia,
    Series Load,
    MovingBoundary Boundary
)
{
    public Evolution Evolution => Problem.Time!;

    public Medium Medium => Still.Medium;

    public Dynamics Dynamics => Inertia.Dynamics;

    public int[] DirichletNodes => Still.Boundary.DirichletNodes;

    /// <summary>The medium if it has voids, as the assembly wants it.</summary>
    public Medium? Porous => Medium.HasVoids ? Medium : null;

    public static Fin<Body> Of(Session session, Assembler assembler, Problem problem)
    {
        var first = problem.Time!.TimeAt(1);
        return from sampled in assembler.Sample(problem)
            from given in Inertia.Of(session, sampled, problem.Time)
            from held in assembler.Assemble(Frozen(problem, first), given.Medium(session, new Reaction(1, 1)))
            from medium in HeldParts(session, sampled, held.Medium)
            from inertia in Inertia.Of(session, medium, problem.Time)
            let still = held.Posed(medium, held.Boundary, held.Volume)
            from load in medium.Ranks.Agree(MovingLoad.Of(problem, still, session.Executor))
            from boundary in medium.Ranks.Agree(MovingBoundary.Of(problem, still))
            select new Body(problem, still, inertia, load, boundary);
    }

    /// <summary>The least κ over the square of the box's greatest length: about the stiffness of the softest motion.</summary>
    [MethodImpl(Jit.Hot)]
    public double LeastStiffness()
    {
        var least = double.MaxValue;
        for (var axis = 0; axis < Medium.Grid.Dimension; axis++)
            foreach (var kappa in Medium.Component(axis, axis)!)
                least = kappa > 0 && kappa < least ? kappa : least;
        return Medium.Ranks.Least(least) / Math.Pow(Medium.Grid.Size.Max(), 2);
    }

    /// <summary>The parts with no Dirichlet node, the largest first.</summary>
    public int[] LooseParts()
    {
        var parts = Medium.Parts;
        var isFixed = new bool[parts.Count];
        foreach (var node in DirichletNodes)
            isFixed[parts[node]] = true;
        isFixed = Medium.Ranks.Any(isFixed);
        return
        [
            .. Enumerable
                .Range(0, parts.Count)
                .Where(part => !isFixed[part])
                .OrderByDescending(part => parts.Sizes[part]),
        ];
    }

    /// <summary>A copy of nodal values, with these at the Dirichlet nodes.</summary>
    public double[] WithDirichlet(double[] nodal, double[] values)
    {
        var copy = Vectors.Copy(nodal);
        for (var i = 0; i < values.Length; i++)
            copy[DirichletNodes[i]] = values[i];
        return copy;
    }

    /// <summary>The stationary problem with the data of one time.</summary>
    public static Problem Frozen(Problem problem, double time) =>
        problem with
        {
            Time = null,
            Source = problem.Source.AtTime(time),
            Boundary = [.. problem.Boundary.Select(piece => piece with { Value = piece.Value.AtTime(time) })],
        };

    /// <summary>The sampled medium without the parts that the assembly left out.</summary>
    private static Fin<Medium> HeldParts(Session session, Medium sampled, Medium held)
    {
        if (held.Voids.LeftOut == 0)
            return sampled;
        var isHeld = new bool[sampled.Parts.Count];
        for (var node = 0; node < sampled.Nodes.Volume; node++)
            if (held.Parts[node] != SolidParts.None)
                isHeld[sampled.Parts[node]] = true;
        return session.Memoised<Medium>("voids", held, _ => sampled.Only(sampled.Ranks.Any(isHeld)));
    }
}
