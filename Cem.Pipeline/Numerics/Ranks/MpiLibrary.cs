using System.Runtime.InteropServices;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// The system's MPI, in either of its two binary interfaces. Open MPI's handles are the addresses of symbols, and those
/// of the MPICH family are fixed integers; both travel in a register, so one signature serves.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    /// <summary>MPI_THREAD_SERIALIZED: any thread may call, but one at a time.</summary>
    private const int Serialised = 2;

    /// <summary>Room for either interface's MPI_Status.</summary>
    private const int StatusBytes = 64;

    private readonly nint library;
    private readonly nint world;
    private readonly nint bytes;
    private readonly nint doubles;
    private readonly nint sum;
    private readonly nint greatest;
    private readonly nint inPlace;
    private readonly int nobody;
    private readonly delegate* unmanaged<nint, double*, int, nint, nint, nint, int> reduce;
    private readonly delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, nint, int> gather;
    private readonly delegate* unmanaged<
        byte*,
        int,
        nint,
        int,
        int,
        byte*,
        int,
        nint,
        int,
        int,
        nint,
        byte*,
        int> sendReceive;

    /// <summary>Joins the job. MPI's default for any error is to end it, so no call's result needs a look.</summary>
    public MpiLibrary(nint library)
    {
        this.library = library;
        var isOpenMpi = NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _);
        nint Handle(string openMpi, int mpich) => isOpenMpi ? Export(openMpi) : mpich;
        world = Handle("ompi_mpi_comm_world", 0x44000000);
        bytes = Handle("ompi_mpi_byte", 0x4c00010d);
        doubles = Handle("ompi_mpi_double", 0x4c00080b);
        sum = Handle("ompi_mpi_op_sum", 0x58000003);
        greatest = Handle("ompi_mpi_op_max", 0x58000001);
        inPlace = isOpenMpi ? 1 : -1;
        nobody = isOpenMpi ? -2 : -1;
        reduce = (delegate* unmanaged<nint, double*, int, nint, nint, nint, int>)Export("MPI_Allreduce");
        gather = (delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, nint, int>)Export("MPI_Allgatherv");
        sendReceive = (delegate* unmanaged<
            byte*,
            int,
            nint,
            int,
            int,
            byte*,
            int,
            nint,
            int,
            int,
            nint,
            byte*,
            int>)Export("MPI_Sendrecv");
        int provided;
        ((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(0, 0, Serialised, &provided);
        Index = Ask("MPI_Comm_rank");
        Count = Ask("MPI_Comm_size");
    }

    public int Index { get; }

    public int Count { get; }

    public void Reduce(Span<double> values, Reduction reduction)
    {
        fixed (double* start = values)
            if (!values.IsEmpty)
                reduce(inPlace, start, values.Length, doubles, reduction == Reduction.Sum ? sum : greatest, world);
    }

    public void Gather(ReadOnlySpan<byte> own, ReadOnlySpan<int> lengths, Span<byte> all)
    {
        var starts = new int[lengths.Length];
        for (var rank = 1; rank < starts.Length; rank++)
            starts[rank] = checked(starts[rank - 1] + lengths[rank - 1]);
        fixed (
            byte* sent = own,
                received = all
        )
        fixed (
            int* counts = lengths,
                displacements = starts
        )
            if (!all.IsEmpty)
                gather(sent, own.Length, bytes, received, counts, displacements, bytes, world);
    }

    public void Shift(int step, ReadOnlySpan<byte> sent, Span<byte> received)
    {
        int Existing(int rank) => rank >= 0 && rank < Count ? rank : nobody;
        var status = stackalloc byte[StatusBytes];
        fixed (
            byte* source = sent,
                target = received
        )
            sendReceive(
                source,
                sent.Length,
                bytes,
                Existing(Index + step),
                0,
                target,
                received.Length,
                bytes,
                Existing(Index - step),
                0,
                world,
                status
            );
    }

    public void Abort(int exitCode) => ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(world, exitCode);

    public void Leave() => ((delegate* unmanaged<int>)Export("MPI_Finalize"))();

    private int Ask(string function)
    {
        int answer;
        ((delegate* unmanaged<nint, int*, int>)Export(function))(world, &answer);
        return answer;
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);
}
