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
        for (var end = u + count; u < end; u += width, kappa += width, result += width)
        {
            var centre = *(TVector*)u;
            var sum = *(TVector*)result;

            // The four cells round the node's column, summed over the layers above and below it.
            TVector northEast = default,
                northWest = default,
                southEast = default,
                southWest = default;
            for (var layer = plane == 0 ? 2 : 0; layer < 3; layer++)
            {
                // The planes of nodes above and below come first, and the node's own plane last.
                var cells = layer == 1 ? kappa - plane : kappa;
                var nodes = layer == 2 ? u : (layer == 1 ? u - plane : u + plane);
                var weights = layer == 2 ? entries : entries + 4;
                TVector ne = northEast,
                    nw = northWest,
                    se = southEast,
                    sw = southWest;
                if (layer < 2 || plane == 0)
                {
                    ne = *(TVector*)cells;
                    nw = *(TVector*)(cells - 1);
                    se = *(TVector*)(cells - row);
                    sw = *(TVector*)(cells - row - 1);
                    northEast = TPack.Add(northEast, ne);
                    northWest = TPack.Add(northWest, nw);
                    southEast = TPack.Add(southEast, se);
                    southWest = TPack.Add(southWest, sw);
                }
                var north = TPack.Add(ne, nw);
                var south = TPack.Add(se, sw);
                var alongX = Flow(TPack.Add(ne, se), nodes + 1, centre, default);
                alongX = Flow(TPack.Add(nw, sw), nodes - 1, centre, alongX);
                var alongY = Flow(north, nodes + row, centre, default);
                alongY = Flow(south, nodes - row, centre, alongY);
                var across = Flow(ne, nodes + row + 1, centre, default);
                across = Flow(nw, nodes + row - 1, centre, across);
                across = Flow(se, nodes - row + 1, centre, across);
                across = Flow(sw, nodes - row - 1, centre, across);
                var straight = Flow(TPack.Add(north, south), nodes, centre, default);
                sum = TPack.MultiplyAdd(TPack.Broadcast(weights[0]), straight, sum);
                sum = TPack.MultiplyAdd(TPack.Broadcast(weights[1]), alongX, sum);
                sum = TPack.MultiplyAdd(TPack.Broadcast(weights[2]), alongY, sum);
                sum = TPack.MultiplyAdd(TPack.Broadcast(weights[3]), across, sum);
            }
            *(TVector*)result = sum;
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

    [MethodImpl(Jit.Inline)]
    private static TVector Flow(TVector kappa, T* other, TVector centre, TVector sum) =>
        TPack.MultiplyAdd(kappa, TPack.Subtract(*(TVector*)other, centre), sum);
}
