using System.Runtime.InteropServices;
using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline.Numerics;

/// <summary>The ranks of an MPI job.</summary>
internal sealed class MpiRanks : Ranks
{
    private readonly MpiLibrary mpi;

    private MpiRanks(MpiLibrary mpi)
    {
        this.mpi = mpi;
        var machine = Environment.MachineName;
        var cores = $"{machine} {Affinity()}";
        int Sharing(string place) =>
            this.Joined([place], (writer, text) => writer.Write(text), reader => reader.ReadString())
                .Count(other => other == place);
        OnThisMachine = Sharing(machine);
        OnTheseCores = Sharing(cores);
    }

    public override int Index => mpi.Index;

    public override int Count => mpi.Count;

    internal override int OnThisMachine { get; }

    internal override int OnTheseCores { get; }

    public static Fin<T> Run<T>(Func<Ranks, T> work) =>
        Launcher.Find(Environment.GetEnvironmentVariable) is { } launcher
            ? Join(launcher).Map(mpi => Run(mpi, work))
            : work(Alone);

    internal override void Abort(int exitCode) => mpi.Abort(exitCode);

    internal override void Reduce(Span<double> values, Reduction reduction) => mpi.Reduce(values, reduction);

    internal override void Gather(ReadOnlySpan<byte> own, ReadOnlySpan<int> lengths, Span<byte> all) =>
        mpi.Gather(own, lengths, all);

    internal override void Shift(int step, ReadOnlySpan<byte> sent, Span<byte> received) =>
        mpi.Shift(step, sent, received);

    /// <summary>An exception that nothing catches ends the process without leaving MPI, and the launcher then ends the others.</summary>
    private static T Run<T>(MpiLibrary mpi, Func<Ranks, T> work)
    {
        var result = work(new MpiRanks(mpi));

        mpi.Leave();
        return result;
    }

    private static Fin<MpiLibrary> Join(Launcher launcher)
    {
        const string remedy =
            $"load the MPI that the launcher belongs to, or give the path of its library in {Launcher.LibraryVariable}";
        foreach (var name in launcher.Libraries)
        {
            if (
                !NativeLibrary.TryLoad(name, out var library)
                || !NativeLibrary.TryGetExport(library, "MPI_Init_thread", out _)
            )
                continue;
            var mpi = new MpiLibrary(library);
            if (mpi.Count == (launcher.Count ?? mpi.Count))
                return mpi;
            mpi.Leave();
            return Fault.At(
                "MPI",
                $"the launcher started {launcher.Count} ranks, but {name} sees {mpi.Count}; {remedy}"
            );
        }
        return Fault.At(
            "MPI",
            $"a launcher started this process, but no MPI was found as {string.Join(" or ", launcher.Libraries)}; {remedy}"
        );
    }

    /// <summary>The cores on which this process may run, as Linux lists them.</summary>
    private static string Affinity()
    {
        const string status = "/proc/self/status";
        return File.Exists(status)
            ? File.ReadLines(status).FirstOrDefault(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal))
                ?? ""
            : "";
    }
}
