using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>The input of the basis stage.</summary>
public sealed record BasisRequest
{
    internal BasisRequest(CondensedMesh condensed, Space space, ImmutableArray<bool> held, Retention retention) =>
        (Condensed, Space, Held, Retention) = (condensed, space, held, retention);

    /// <summary>The auxiliary space.</summary>
    public SpectralSpace SpectralSpace => Condensed.Space!;

    /// <summary>The layers of coarse cells round each cell's patch.</summary>
    public int Layers { get; init; }

    /// <summary>Which space is built. The fixed one has a lifting for each contact node.</summary>
    public Space Space { get; }

    /// <summary>For each contact node, whether the basis vanishes there: the active set, or all of them in the fixed space.</summary>
    public ImmutableArray<bool> Held { get; }

    internal CondensedMesh Condensed { get; }

    internal Retention Retention { get; }

    /// <summary>Bases whose patches are taken over wherever they still hold, latest first; they never change the result.</summary>
    internal Basis?[] Earlier { get; init; } = [];
}

/// <summary>The multiscale basis Ψ. Its functions are numbered by coarse cell; a cell's liftings follow its other functions.</summary>
public sealed unsafe class Basis : ISized, ICellwise
{
    private readonly int[] renewed;
    private readonly long bytes;

    [MethodImpl(Jit.Hot)]
    private Basis(BasisRequest request, Patches patches, PatchBasis[] cells, int[] renewed)
    {
        (Space, Held, Patches, Cells, this.renewed) = (request.Space, request.Held.Raw(), patches, cells, renewed);
        (Starts, LiftingOf) = (new int[cells.Length + 1], Space == Space.Fixed ? new int[Held.Length] : []);
        for (var cell = 0; cell < cells.Length; cell++)
        {
            Starts[cell + 1] = Starts[cell] + cells[cell].Count;
            bytes += cells[cell].Bytes;
            for (var i = 0; i < cells[cell].Liftings.Length; i++)
                LiftingOf[cells[cell].Liftings[i]] = Starts[cell] + cells[cell].Spectral + i;
        }
    }

    /// <summary>The number of functions.</summary>
    public int Count => Starts[^1];

    /// <summary>The coarse cells whose patch was solved for this basis; the others were taken over from an earlier one.</summary>
    public ImmutableArray<int> Renewed => renewed.Seal();

    internal Space Space { get; }

    internal bool[] Held { get; }

    internal Patches Patches { get; }

    internal PatchBasis[] Cells { get; }

    /// <summary>The number of functions before each coarse cell.</summary>
    internal int[] Starts { get; }

    /// <summary>In the fixed space, the number of each contact node's lifting.</summary>
    internal int[] LiftingOf { get; }

    int[] ICellwise.Computed => renewed;

    long ISized.Bytes => bytes + Patches.Bytes;

    /// <summary>The nodal values of one function.</summary>
    public ImmutableArray<double> Function(int index)
    {
        var coefficients = new double[Count];
        coefficients[index] = 1;
        return Combine(coefficients, Executor.Sequential).Seal();
    }

    [MethodImpl(Jit.Hot)]
    internal static Fin<Basis> Build(BasisRequest request, Executor executor)
    {
        if (request.Layers < 1)
            return Fault.At("method.layers", $"must be at least 1, but is {request.Layers}");
        var patches = Patches.Of(
            request.Condensed,
            request.Layers,
            Array.Find(request.Earlier, basis => basis is not null)?.Patches,
            executor
        );
        var held = request.Held.Raw();
        var (cells, stale) = (new PatchBasis[patches.Count], new List<int>());
        var liftings = AssignLiftings(request);
        for (var cell = 0; cell < cells.Length; cell++)
        {
            foreach (var earlier in request.Earlier)
                if (
                    earlier?.Cells.Length == cells.Length
                    && earlier.Cells[cell] is var old
                    && old.Patch == patches[cell]
                    && old.Liftings.Length == (liftings[cell]?.Count ?? 0)
                    && old.Patch.Agrees(held, earlier.Held)
                )
                    cells[cell] ??= old;
            if (cells[cell] is null)
                stale.Add(cell);
        }
        var arena = new Arena();
        executor.For(stale.Count, i =>
            cells[stale[i]] = new PatchBasis(
                patches,
                stale[i],
                held,
                liftings[stale[i]]?.ToArray() ?? [],
                request.Retention,
                arena
            )
        );
        return new Basis(request, patches, cells, stale.ToArray());
    }

    /// <summary>Ψ·coefficients at every node, or else right only in the coarse cells that hold a contact node.</summary>
    internal double[] Combine(double[] coefficients, Executor executor, bool nearContactOnly = false)
    {
        var u = HugePages.Zeros(Patches.Mesh.Nodes.Volume);
        var (cells, patches) = nearContactOnly ? Patches.NearContact : (Patches.All, Patches.All);
        fixed (double* skeleton = u)
            OrderedSum.Add(skeleton, patches.Length, i => Patches[patches[i]].Stamp, Trace, executor);
        Patches.Condensed.Expand(u, null, coefficients, Starts, executor, cells);
        return u;

        [MethodImpl(Jit.Hot)]
        bool Trace(int i, double* trace)
        {
            var (functions, start) = (Cells[patches[i]], Starts[patches[i]]);
            if (Vectors.Magnitude(coefficients.AsSpan(start, functions.Count)) == 0)
                return false;
            fixed (double* weights = &coefficients[start])
                Interleaved.Combine(functions.Count, functions.Patch.Tree.Size, functions.Traces, weights, trace);
            return true;
        }
    }

    private static List<int>?[] AssignLiftings(BasisRequest request)
    {
        var (mesh, nodes) = (request.Condensed.Mesh, request.Condensed.Matrix.Layout.ContactNodes);
        var liftings = new List<int>?[mesh.CellCount];
        for (var i = 0; i < nodes.Length && request.Space == Space.Fixed; i++)
            (liftings[mesh.CellAt(mesh.Nodes.At(nodes[i]))] ??= []).Add(i);
        return liftings;
    }
}
