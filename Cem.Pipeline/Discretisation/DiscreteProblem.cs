using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Discretisation;

/// <summary>
/// The fine-grid problem for v = u − <see cref="Level"/>. Taking out the level of the boundary data keeps a large
/// constant, such as 300 K, from costing digits or having to be approximated by the multiscale space.
/// </summary>
internal sealed class DiscreteProblem : ISized
{
    private DiscreteProblem(Medium medium, BoundaryData boundary, VolumeLoad volume)
    {
        Matrix = new FineMatrix(medium, boundary.Layout);
        Boundary = boundary;
        Volume = volume;
        Level = LevelOf(boundary);
        Flux = Level == 0 ? boundary.Flux : [.. boundary.Flux, .. boundary.Layout.Robin.Select(LoadOfLevel)];
        Load = WithFaces(volume.Values, Flux);
        Gaps = new double[boundary.Contact.Length];
        ContactDiagonal = new double[boundary.Contact.Length];
        for (var i = 0; i < Gaps.Length; i++)
        {
            Gaps[i] = boundary.Contact[i].Gap - Level;
            ContactDiagonal[i] = Matrix.Diagonal(boundary.Contact[i].Node);
        }
    }

    public FineMatrix Matrix { get; }

    public Medium Medium => Matrix.Medium;

    public BoundaryData Boundary { get; }

    public VolumeLoad Volume { get; }

    public double Level { get; }

    /// <summary>The boundary faces' loads for v.</summary>
    public FaceTerm[] Flux { get; }

    /// <summary>The whole load for v.</summary>
    public double[] Load { get; }

    /// <summary>The bound on v at each contact node.</summary>
    public double[] Gaps { get; }

    /// <summary>A's diagonal at each contact node, which turns a rounding error in u into one in the force.</summary>
    public double[] ContactDiagonal { get; }

    public int[] ContactNodes => Boundary.Layout.ContactNodes;

    public long Bytes => 16L * Load.Length;

    /// <summary>The active set of iterate 0.</summary>
    public ImmutableArray<bool> Start => Uniform(Boundary.IsFloating);

    /// <summary>The problem, or the faults of all three parts together.</summary>
    public static Fin<DiscreteProblem> Of(Fin<Medium> medium, Fin<BoundaryData> boundary, Fin<VolumeLoad> volume) =>
        Fault.Together(medium, boundary, volume, Of);

    private static Fin<DiscreteProblem> Of(Medium medium, BoundaryData boundary, VolumeLoad volume)
    {
        var problem = new DiscreteProblem(medium, boundary, volume);
        return boundary.IsFloating && problem.Imbalance() is { } fault ? fault : problem;
    }

    /// <summary>b, the load before the level is taken out.</summary>
    public double[] LoadOfU() => WithFaces(Volume.Values, Boundary.Flux);

    /// <summary>Whether this set leaves a body that only contact holds with no active node, so that A is singular.</summary>
    public bool LetsGo(ImmutableArray<bool> active) => Boundary.IsFloating && !active.Contains(true);

    /// <summary>The set, with one more node on a body that it lets go: the one nearest to the obstacle.</summary>
    public ImmutableArray<bool> Anchored(ImmutableArray<bool> active, ContactState state)
    {
        if (!LetsGo(active))
            return active;
        var nearest = Enumerable
            .Range(0, active.Length)
            .MaxBy(i => (state.U[i] - Boundary.Contact[i].Gap, state.Lambda[i]));
        return active.SetItem(nearest, true);
    }

    public ImmutableArray<bool> Uniform(bool active)
    {
        var set = new bool[Gaps.Length];
        set.AsSpan().Fill(active);
        return set.Seal();
    }

    /// <summary>v on the Dirichlet nodes and on these active ones, and zero elsewhere; null if that is all zero.</summary>
    [MethodImpl(Jit.Hot)]
    public double[]? Lifting(ImmutableArray<bool> active)
    {
        double[]? lifting = null;
        for (var i = 0; i < Boundary.DirichletNodes.Length; i++)
            if (Boundary.DirichletValues[i] != Level)
                (lifting ??= HugePages.Zeros(Load.Length))[Boundary.DirichletNodes[i]] =
                    Boundary.DirichletValues[i] - Level;
        for (var i = 0; i < active.Length; i++)
            if (active[i] && Gaps[i] != 0)
                (lifting ??= HugePages.Zeros(Load.Length))[ContactNodes[i]] = Gaps[i];
        return lifting;
    }

    /// <summary>u from v, with the prescribed values exact.</summary>
    public double[] Restore(double[] v, ImmutableArray<bool> active)
    {
        if (Level == 0)
            return v;
        var u = HugePages.Zeros(v.Length);
        u.AsSpan().Fill(Level);
        Vectors.Add(u, 1, v);
        for (var i = 0; i < Boundary.DirichletNodes.Length; i++)
            u[Boundary.DirichletNodes[i]] = Boundary.DirichletValues[i];
        for (var i = 0; i < active.Length; i++)
            u[ContactNodes[i]] = active[i] ? Boundary.Contact[i].Gap : u[ContactNodes[i]];
        return u;
    }

    /// <summary>The contact state in terms of u, from v and the nodal forces at the contact nodes.</summary>
    [MethodImpl(Jit.Hot)]
    public ContactState State(ImmutableArray<bool> active, double[] values, double[] forces)
    {
        var (u, lambda) = (new double[values.Length], new double[values.Length]);
        for (var i = 0; i < u.Length; i++)
        {
            u[i] = active[i] ? Boundary.Contact[i].Gap : values[i] + Level;
            lambda[i] = active[i] ? forces[i] / Boundary.Contact[i].Area : 0;
        }
        return new ContactState(active, u.Seal(), lambda.Seal());
    }

    /// <summary>The energy norm of u, from v and its residual. Only Robin faces see the level.</summary>
    public double EnergyNorm(double[] v, double[] residual)
    {
        var energy = Vectors.Dot(v, Load) - Vectors.Dot(v, residual);
        foreach (var face in Level == 0 ? [] : Boundary.Layout.Robin)
            for (var (entry, origin) = (0, Medium.Nodes.Number(face.Cell)); entry < face.Values.Length; entry++)
                energy +=
                    Level
                    * face.Values[entry]
                    * (Level + 2 * v[origin + Medium.Corners[entry % Medium.Corners.Length]]);
        return Math.Sqrt(Math.Max(0, energy));
    }

    /// <summary>Zeroes the entries of the Dirichlet nodes and of these active ones.</summary>
    [MethodImpl(Jit.Hot)]
    public void ClearHeld(double[] nodal, ImmutableArray<bool> active)
    {
        foreach (var node in Boundary.DirichletNodes)
            nodal[node] = 0;
        for (var i = 0; i < active.Length; i++)
            if (active[i])
                nodal[ContactNodes[i]] = 0;
    }

    public unsafe double[] AtContact(double[] nodal)
    {
        var values = new double[ContactNodes.Length];
        fixed (
            double* source = nodal,
                target = values
        )
            Vectors.Gather(1, ContactNodes, source, target);
        return values;
    }

    private static double LevelOf(BoundaryData boundary)
    {
        var (least, greatest) = (double.MaxValue, double.MinValue);
        foreach (var value in boundary.DirichletValues)
            (least, greatest) = (Math.Min(least, value), Math.Max(greatest, value));
        if (boundary.DirichletValues.Length > 0)
            return least / 2 + greatest / 2;
        return boundary.IsFloating && boundary.Contact.Length > 0 ? boundary.Contact.Min(node => node.Gap) : 0;
    }

    private double[] WithFaces(double[] volume, FaceTerm[] faces)
    {
        var load = faces.Length == 0 ? volume : Vectors.Copy(volume);
        foreach (var face in faces)
            for (var corner = 0; corner < face.Values.Length; corner++)
                load[Medium.Nodes.Number(face.Cell) + Medium.Corners[corner]] += face.Values[corner];
        return load;
    }

    private FaceTerm LoadOfLevel(FaceTerm robin) =>
        new(robin.Cell, [.. robin.Values.Chunk(Medium.Corners.Length).Select(row => -Level * row.Sum())]);

    private Error? Imbalance()
    {
        var (total, size) = (Load.Sum(), Load.Sum(Math.Abs));
        var (hasContact, balanced) = (Gaps.Length > 0, Math.Abs(total) <= 1e-11 * size);
        var cause = hasContact ? "only contact holds the body" : "nothing holds the body";
        var remedy = hasContact
            ? "Make the total load positive, or add a Dirichlet or Robin piece"
            : "Add a Dirichlet, Robin or contact piece";
        if (balanced)
            return Fault.At(
                "boundary",
                $"the solution is not unique: {cause} and the total load is zero, so u can shift by a constant. {remedy}"
            );
        return total > 0 && hasContact
            ? null
            : Fault.At(
                "boundary",
                $"there is no solution: {cause} and the total load is {Words.Number(total)}, which {(hasContact ? "pulls it away from the obstacle" : "nothing balances")}. {remedy}"
            );
    }
}
