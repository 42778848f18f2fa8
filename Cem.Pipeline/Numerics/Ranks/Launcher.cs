using System.Globalization;

namespace Cem.Pipeline.Numerics;

/// <summary>What a launcher leaves in the environment of the processes that it starts.</summary>
/// <param name="Count">The number of ranks, if it says.</param>
/// <param name="Libraries">The MPI libraries that may belong to it, the likeliest first.</param>
internal sealed record Launcher(int? Count, string[] Libraries)
{
    /// <summary>Names the MPI library, where it is not found or the wrong one is.</summary>
    public const string LibraryVariable = "CEM_MPI";

    private static readonly string[] OpenMpi = ["libmpi.so.40"];

    /// <summary>MPICH under Debian's name and its own, which Intel MPI and MVAPICH share, and Cray's.</summary>
    private static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12"];

    /// <summary>The launcher that started this process among others; null if none did.</summary>
    public static Launcher? Find(Func<string, string?> variable)
    {
        int? Number(string name) =>
            int.TryParse(variable(name), CultureInfo.InvariantCulture, out var number) ? number : null;
        var inSlurmStep = Number("SLURM_STEP_NUM_TASKS");
        var launcher = (Number("OMPI_COMM_WORLD_SIZE"), Number("PMI_SIZE"), Number("PMIX_RANK")) switch
        {
            ({ } count, _, _) => new Launcher(count, OpenMpi),
            (_, { } count, _) => new Launcher(count, Mpich),
            (_, _, not null) => new Launcher(inSlurmStep, [.. OpenMpi, .. Mpich]),
            _ => null,
        };
        if (launcher is null || launcher.Count == 1)
            return null;
        return variable(LibraryVariable) is { Length: > 0 } named ? launcher with { Libraries = [named] } : launcher;
    }
}
