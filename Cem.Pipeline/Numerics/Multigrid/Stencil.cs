using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// Adds one term of the stiffness matrix times u to a run of nodes. κ is stored at each cell's first node and is zero
/// where there is no cell, so a run may cross the ends of rows. Only differences of u enter, so constants give zero.
/// </summary>
internal abstract unsafe class Stencil<T>
    where T : unmanaged
{
    public static readonly Stencil<T> Widest = Of(Avx512F.IsSupported ? 512 : (Avx2.IsSupported ? 256 : 128));

    public static Stencil<T> Of(int bits) =>
        bits switch
        {
            512 => new Stencil<T, Vector512<T>, Pack512<T>>(),
            256 => new Stencil<T, Vector256<T>, Pack256<T>>(),
            _ => new Stencil<T, Vector128<T>, Pack128<T>>(),
        };

    /// <summary>
    /// For diagonal entries of κ, whose element matrix depends only on the axes along which two corners differ:
    /// <paramref name="entries"/> is its first row. A two-dimensional grid has a <paramref name="plane"/> of zero.
    /// </summary>
    public abstract void AddAxial(int count, nint row, nint plane, T* entries, T* kappa, T* u, T* result);

    /// <summary>For any element matrix: one entry's share, κ·entry·(other − u).</summary>
    public abstract void AddCoupling(int count, T entry, T* kappa, T* other, T* u, T* result);
}

internal sealed unsafe class Stencil<T, TVector, TPack> : Stencil<T>
    where T : unmanaged
    where TVector : unmanaged
    where TPack : IPack<TVector, T>
{
    [MethodImpl(Jit.Hot)]
    public override void AddAxial(int count, nint row, nint plane, T* entries, T* kappa, T* u, T* result)
    {
        var width = sizeof(TVector) / sizeof(T);
        var weights = stackalloc TVector[8];
        for (var entry = 0; entry < (plane == 0 ? 4 : 8); entry++)
            weights[entry] = TPack.Broadcast(entries[entry]);
        for (var end = u + count; u < end; u += width, kappa += width, result += width)
        {
            var centre = *(TVector*)u;
            var sum = *(TVector*)result;

            // The four cells round the node's column: those above it, and then the sums with those below.
            var northEast = *(TVector*)kappa;
            var northWest = *(TVector*)(kappa - 1);
            var southEast = *(TVector*)(kappa - row);
            var southWest = *(TVector*)(kappa - row - 1);
            if (plane != 0)
            {
                sum = AddPlane(
                    northEast,
                    northWest,
                    southEast,
                    southWest,
                    u + plane,
                    row,
                    centre,
                    weights + 4,
                    sum,
                    isOwn: false
                );
                var below = kappa - plane;
                var lowerNorthEast = *(TVector*)below;
                var lowerNorthWest = *(TVector*)(below - 1);
                var lowerSouthEast = *(TVector*)(below - row);
                var lowerSouthWest = *(TVector*)(below - row - 1);
                northEast = TPack.Add(northEast, lowerNorthEast);
                northWest = TPack.Add(northWest, lowerNorthWest);
                southEast = TPack.Add(southEast, lowerSouthEast);
                southWest = TPack.Add(southWest, lowerSouthWest);
                sum = AddPlane(
                    lowerNorthEast,
                    lowerNorthWest,
                    lowerSouthEast,
                    lowerSouthWest,
                    u - plane,
                    row,
                    centre,
                    weights + 4,
                    sum,
                    isOwn: false
                );
            }
            *(TVector*)result = AddPlane(
                northEast,
                northWest,
                southEast,
                southWest,
                u,
                row,
                centre,
                weights,
                sum,
                isOwn: true
            );
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void AddCoupling(int count, T entry, T* kappa, T* other, T* u, T* result)
    {
        var factor = TPack.Broadcast(entry);
        for (nint i = 0; i < count; i += sizeof(TVector) / sizeof(T))
        {
            var flow = Flow(*(TVector*)(kappa + i), other + i, *(TVector*)(u + i), default);
            *(TVector*)(result + i) = TPack.MultiplyAdd(factor, flow, *(TVector*)(result + i));
        }
    }

    /// <summary>Adds the flows from the nine nodes round <paramref name="nodes"/>, through the four cells that they share.</summary>
    [MethodImpl(Jit.Inline)]
    private static TVector AddPlane(
        TVector northEast,
        TVector northWest,
        TVector southEast,
        TVector southWest,
        T* nodes,
        nint row,
        TVector centre,
        TVector* weights,
        TVector sum,
        bool isOwn
    )
    {
        var across = Flow(northEast, nodes + row + 1, centre, default);
        across = Flow(northWest, nodes + row - 1, centre, across);
        across = Flow(southEast, nodes - row + 1, centre, across);
        across = Flow(southWest, nodes - row - 1, centre, across);
        sum = TPack.MultiplyAdd(weights[3], across, sum);
        var alongX = Flow(TPack.Add(northEast, southEast), nodes + 1, centre, default);
        alongX = Flow(TPack.Add(northWest, southWest), nodes - 1, centre, alongX);
        sum = TPack.MultiplyAdd(weights[1], alongX, sum);
        var north = TPack.Add(northEast, northWest);
        var south = TPack.Add(southEast, southWest);
        var alongY = Flow(south, nodes - row, centre, Flow(north, nodes + row, centre, default));
        sum = TPack.MultiplyAdd(weights[2], alongY, sum);
        return isOwn ? sum : TPack.MultiplyAdd(weights[0], Flow(TPack.Add(north, south), nodes, centre, default), sum);
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Flow(TVector kappa, T* other, TVector centre, TVector sum) =>
        TPack.MultiplyAdd(kappa, TPack.Subtract(*(TVector*)other, centre), sum);
}
