using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>
/// What flows out through each side, and how far that is from what the source supplies. It is measured from u alone,
/// so it shows an error that a solver's own estimate has missed.
/// </summary>
/// <param name="EnergyNorm">√(u·Au).</param>
/// <param name="Fluxes">The outflow through each side.</param>
/// <param name="Imbalance">The relative defect in the balance of the fluxes, or in that of their work.</param>
/// <param name="Noise">The imbalance that the last digits of u would cause.</param>
internal sealed record FluxBalance(double EnergyNorm, double[] Fluxes, double Imbalance, double Noise)
{
    /// <summary>A few last digits of a nodal value.</summary>
    private const double NodalRounding = 1e-15;

    /// <summary>A net flux under this part of what circulates inside is judged as if it were that large.</summary>
    private const double CirculationShare = 1e-3;

    public static FluxBalance Of(DiscreteProblem problem, double[] v, ImmutableArray<bool> active, Executor executor)
    {
        var image = problem.Matrix.Times(v, executor);
        var halo = problem.Medium.Halo;
        var ranks = problem.Ranks;
        var energyOfV = halo.Dot(v, image);
        var norm = problem.EnergyNorm(v, energyOfV);
        var held = HeldAreas(problem, active);
        var fluxes = ThroughOpenFaces(problem, v);
        var throughput = ranks.Sum(fluxes.Sum(Math.Abs) + SumOfMagnitudes(problem.Volume.Values));
        var reactionWork = 0.0;
        var stiffness = 0.0;
        foreach (var (node, areas) in held)
        {
            var reaction = problem.Load[node] - image[node];
            for (var side = 0; side < fluxes.Length; side++)
                fluxes[side] += reaction * areas[side] / areas[^1];
            reactionWork += reaction * v[node];
            stiffness += problem.Matrix.Diagonal(node);
        }

        ranks.Reduce(fluxes, Reduction.Sum);
        reactionWork = ranks.Sum(reactionWork);
        stiffness = ranks.Sum(stiffness);

        // What enters and leaves by one side cancels in its flux, but shows in the energy. It sets a floor to the scale.
        var size = ranks.Greatest(Vectors.Magnitude(v));
        var scale = Math.Max(
            Math.Max(throughput, fluxes.Sum(Math.Abs)) / 2,
            size > 0 ? CirculationShare * energyOfV / size : 0
        );
        var ofFluxes = Ratios.Relative(Math.Abs(fluxes.Sum() - ranks.Sum(Sum(problem.Volume.Values))), scale);

        // Errors of opposite sign cancel in that sum, as they do in a symmetric sample. They add up in the work.
        var ofWork = Ratios.Relative(
            Math.Abs(halo.Dot(v, problem.Load) - reactionWork - energyOfV),
            Math.Max(norm * norm, scale * size)
        );
        return new FluxBalance(
            norm,
            fluxes,
            Math.Max(ofFluxes, ofWork),
            Ratios.Relative(NodalRounding * stiffness * size, scale)
        );
    }

    /// <summary>
    /// κ of the homogeneous box that conducts as well, if two opposite constants alone drive u. It is read from the
    /// energy, whose error is the square of that of u.
    /// </summary>
    public double? EffectiveKappa(DiscreteProblem problem, ContactState state)
    {
        var boundary = problem.Boundary;
        var grid = problem.Medium.Grid;
        var isUndriven =
            boundary.Flux.Length == 0
            && boundary.Layout.Robin.Length == 0
            && state.ActiveCount == 0
            && Vectors.Magnitude(problem.Volume.Values) == 0;
        isUndriven = problem.Ranks.All(isUndriven);
        for (var axis = 0; axis < grid.Dimension && isUndriven; axis++)
        {
            var drop = boundary.SideConstants[2 * axis] - boundary.SideConstants[2 * axis + 1];
            if (
                drop is null or 0
                || problem.Ranks.Any(Array.Exists(boundary.DirichletFaces, face => face.Axis != axis))
            )
                continue;
            var volume = grid.Size.Aggregate((product, length) => product * length);
            return Math.Pow(EnergyNorm * grid.Size[axis] / drop.Value, 2) / volume;
        }
        return null;
    }

    /// <summary>The Robin term less the load, on the Neumann and Robin faces of each side.</summary>
    private static double[] ThroughOpenFaces(DiscreteProblem problem, double[] v)
    {
        var medium = problem.Medium;
        var fluxes = new double[2 * medium.Grid.Dimension];
        bool IsOwned(FaceTerm face) => medium.Halo.Owns(medium.Nodes.Number(face.Cell));
        foreach (var face in problem.Flux.Where(IsOwned))
            fluxes[(int)face.Side] -= Sum(face.Values);
        foreach (var face in problem.Boundary.Layout.Robin.Where(IsOwned))
        {
            var origin = medium.Nodes.Number(face.Cell);
            for (var entry = 0; entry < face.Values.Length; entry++)
                fluxes[(int)face.Side] +=
                    face.Values[entry] * v[origin + medium.Corners[entry % medium.Corners.Length]];
        }
        return fluxes;
    }

    /// <summary>For each Dirichlet or active node, the area of the faces that hold it on each side, and then on all.</summary>
    [MethodImpl(Jit.Hot)]
    private static Dictionary<int, double[]> HeldAreas(DiscreteProblem problem, ImmutableArray<bool> active)
    {
        var medium = problem.Medium;
        var areas = new Dictionary<int, double[]>();
        void Add(BoundaryFace face, Bound? bound)
        {
            var share = BoundaryAssembly.AreaShare(medium.Grid, face.Axis);
            for (var corner = 0; corner < medium.Corners.Length; corner++)
            {
                var node = medium.Nodes.Number(face.Cell) + medium.Corners[corner];
                if (
                    !face.Holds(corner)
                    || !medium.Halo.Owns(node)
                    || (bound is not null && !Touches(node, bound.Value))
                )
                    continue;
                if (!areas.TryGetValue(node, out var ofNode))
                    areas[node] = ofNode = new double[2 * medium.Grid.Dimension + 1];
                ofNode[(int)face.Side] += share;
                ofNode[^1] += share;
            }
        }
        bool Touches(int node, Bound bound) =>
            Array.BinarySearch(problem.ContactNodes, node) is >= 0 and var i
            && active[i]
            && problem.Boundary.Contact[i].Bound == bound;

        foreach (var face in problem.Boundary.DirichletFaces)
            Add(face, null);
        foreach (var (face, bound) in problem.Boundary.ContactFaces)
            Add(face, bound);
        return areas;
    }

    [MethodImpl(Jit.Hot)]
    private static double Sum(double[] values)
    {
        var sum = 0.0;
        foreach (var value in values)
            sum += value;
        return sum;
    }

    [MethodImpl(Jit.Hot)]
    private static double SumOfMagnitudes(double[] values)
    {
        var sum = 0.0;
        foreach (var value in values)
            sum += Math.Abs(value);
        return sum;
    }
}
