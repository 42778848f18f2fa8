using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Discretisation;

/// <summary>The fine-grid problem for v = u − <see cref="Levels"/>. v is zero at the nodes that touch no solid cell.</summary>
internal sealed class DiscreteProblem : ISized
{
    private readonly Support[] supports;
    private readonly FloatingParts floating;

    [MethodImpl(Jit.Hot)]
    private DiscreteProblem(Medium medium, BoundaryData boundary, VolumeLoad volume, Support[] supports, Levels levels)
    {
        Matrix = new FineMatrix(medium, boundary.Layout);
        Boundary = boundary;
        Volume = volume;
        Levels = levels;
        this.supports = supports;
        floating = new FloatingParts(medium, supports, boundary.Contact);
        Flux = levels.OfRobin == 0 ? boundary.Flux : [.. boundary.Flux, .. boundary.Layout.Robin.Select(LoadOfLevel)];
        Load = WithFaces(volume.Values, Flux);
        FixedValues = new double[boundary.DirichletNodes.Length];
        for (var i = 0; i < FixedValues.Length; i++)
            FixedValues[i] = boundary.DirichletValues[i] - levels[boundary.DirichletNodes[i]];
        Gaps = new double[boundary.Contact.Length];
        ContactDiagonal = new double[boundary.Contact.Length];
        for (var i = 0; i < Gaps.Length; i++)
        {
            Gaps[i] = boundary.Contact[i].Gap - levels[boundary.Contact[i].Node];
            ContactDiagonal[i] = Matrix.Diagonal(boundary.Contact[i].Node);
        }
    }

    public FineMatrix Matrix { get; }

    public Medium Medium => Matrix.Medium;

    /// <summary>The ranks over whose slabs the problem is spread. Each has its own nodes, and its own contact nodes.</summary>
    public Ranks Ranks => Medium.Ranks;

    public BoundaryData Boundary { get; }

    public VolumeLoad Volume { get; }

    public Levels Levels { get; }

    /// <summary>v at each Dirichlet node.</summary>
    public double[] FixedValues { get; }

    /// <summary>The boundary faces' loads for v.</summary>
    public FaceTerm[] Flux { get; }

    /// <summary>The whole load for v.</summary>
    public double[] Load { get; }

    /// <summary>The bound on v at each contact node; <see cref="ContactNode.Sign"/> says which way.</summary>
    public double[] Gaps { get; }

    /// <summary>A's diagonal at each contact node, which turns a rounding error in u into one in the force.</summary>
    public double[] ContactDiagonal { get; }

    public int[] ContactNodes => Boundary.Layout.ContactNodes;

    /// <summary>Whether no part needs contact to hold it.</summary>
    public bool IsAnchored => Array.TrueForAll(supports, support => support == Support.Anchored);

    public long Bytes => 16L * Load.Length;

    /// <summary>The active set of iterate 0.</summary>
    public ImmutableArray<bool> Start => floating.AllHolding();

    /// <summary>The problem on a medium of which every part is held, as <paramref name="supports"/> says.</summary>
    public static DiscreteProblem Of(Medium medium, BoundaryData boundary, VolumeLoad volume, Support[] supports)
    {
        var holding =
            boundary.SpareBounds.Length == 0
                ? boundary
                : boundary.Enforcing(spare =>
                    spare.Node.Bound == Bound.Lower && supports[medium.Parts[spare.Node.Node]] == Support.PressedDown
                );
        return new DiscreteProblem(medium, holding, volume, supports, new Levels(medium, holding));
    }

    /// <summary>Other data on the same parts, held in the same ways, with no level taken out.</summary>
    public DiscreteProblem Posed(Medium medium, BoundaryData boundary, VolumeLoad volume) =>
        new(medium, boundary, volume, supports, new Levels(medium.Parts));

    public DiscreteProblem WithWarning(string warning) =>
        With(Boundary with { Warnings = [.. Boundary.Warnings, warning] });

    /// <summary>b, the load before the level is taken out.</summary>
    public double[] LoadOfU() => WithFaces(Volume.Values, Boundary.Flux);

    /// <summary>Whether this set leaves a part that only contact holds with no active node, so that A is singular.</summary>
    public bool LetsGo(ImmutableArray<bool> active) => floating.LetsGo(active);

    /// <summary>The set, with one more node on each part that it lets go.</summary>
    public ImmutableArray<bool> Anchored(ImmutableArray<bool> active, ContactState state) =>
        floating.Anchored(active, state);

    /// <summary>
    /// The problem in which each spare bound that u passes by more than <paramref name="allowed"/> is enforced; null if
    /// there is none. The bound that it replaces was slack, so the least energy rises, and swaps cannot cycle.
    /// </summary>
    public DiscreteProblem? EnforcingPassedBounds(ContactState state, double allowed)
    {
        bool IsPassed(SpareBound spare) => spare.Node.Penetration(state.U[spare.Index]) > allowed;
        return Ranks.Any(Array.Exists(Boundary.SpareBounds, IsPassed)) ? With(Boundary.Enforcing(IsPassed)) : null;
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
            if (FixedValues[i] != 0)
                (lifting ??= HugePages.Zeros(Load.Length))[Boundary.DirichletNodes[i]] = FixedValues[i];
        for (var i = 0; i < active.Length; i++)
            if (active[i] && Gaps[i] != 0)
                (lifting ??= HugePages.Zeros(Load.Length))[ContactNodes[i]] = Gaps[i];
        return lifting;
    }

    /// <summary>u from v, with the prescribed values exact, and NaN at the nodes that touch no solid cell.</summary>
    public double[] Restore(double[] v, ImmutableArray<bool> active)
    {
        if (Levels.AreZero && !Medium.HasVoids)
            return v;
        var u = Levels.AddedTo(v);
        Medium.Parts.FillAbsent(u, double.NaN);
        for (var i = 0; i < Boundary.DirichletNodes.Length; i++)
            u[Boundary.DirichletNodes[i]] = Boundary.DirichletValues[i];
        for (var i = 0; i < active.Length; i++)
            u[ContactNodes[i]] = active[i] ? Boundary.Contact[i].Gap : u[ContactNodes[i]];
        return u;
    }

    /// <summary>The contact state in terms of u, from v and the outflow b − Av at the contact nodes.</summary>
    [MethodImpl(Jit.Hot)]
    public ContactState State(ImmutableArray<bool> active, double[] values, double[] forces)
    {
        var u = new double[values.Length];
        var lambda = new double[values.Length];
        for (var i = 0; i < u.Length; i++)
        {
            var node = Boundary.Contact[i];
            u[i] = active[i] ? node.Gap : values[i] + Levels[node.Node];
            lambda[i] = active[i] ? node.Sign * forces[i] / node.Area : 0;
        }
        return new ContactState(active, u.Seal(), lambda.Seal());
    }

    /// <summary>The energy norm of u, from v and its residual.</summary>
    public double EnergyNorm(double[] v, double[] residual) =>
        EnergyNorm(v, Medium.Halo.Dot(v, Load) - Medium.Halo.Dot(v, residual));

    /// <summary>The energy norm of u, from v and v·Av. Only Robin faces see the level.</summary>
    public double EnergyNorm(double[] v, double energyOfV)
    {
        var energy = Ranks.IsFirst ? energyOfV : 0;
        var level = Levels.OfRobin;
        foreach (var face in level == 0 ? [] : Boundary.Layout.Robin)
        {
            var origin = Medium.Nodes.Number(face.Cell);
            for (var entry = 0; entry < face.Values.Length && Medium.Halo.Owns(origin); entry++)
                energy +=
                    level
                    * face.Values[entry]
                    * (level + 2 * v[origin + Medium.Corners[entry % Medium.Corners.Length]]);
        }
        return Math.Sqrt(Math.Max(0, Ranks.Sum(energy)));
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

    private DiscreteProblem With(BoundaryData boundary) => new(Medium, boundary, Volume, supports, Levels);

    private double[] WithFaces(double[] volume, FaceTerm[] faces)
    {
        var load = faces.Length == 0 ? volume : Vectors.Copy(volume);
        foreach (var face in faces)
            for (var corner = 0; corner < face.Values.Length; corner++)
                load[Medium.Nodes.Number(face.Cell) + Medium.Corners[corner]] += face.Values[corner];
        if (faces.Length > 0)
            Medium.Halo.ClearGhosts(load);
        return load;
    }

    private FaceTerm LoadOfLevel(FaceTerm robin) =>
        robin with
        {
            Values = [.. robin.Values.Chunk(Medium.Corners.Length).Select(row => -Levels.OfRobin * row.Sum())],
        };
}
