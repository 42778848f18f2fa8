namespace Cem.Benchmarks;

internal sealed record Options(string? Peer, string? Medium, string? Stack, int Repeats, string[] Suites)
{
    public string? Reservoir { get; init; }

    public string? Native { get; init; }

    public string? Launcher { get; init; }

    public int[] Widths { get; init; } = [100, 256];

    public const string Usage = """
        Usage: Cem.Benchmarks [--peer COMMAND] [--medium FILE.npy] [--stack FILE.tif] [--repeats N] [--suites LIST]

          --peer     A command that takes a .npy of κ indexed [x, y(, z)], solves the same problem, and prints one line
                     of JSON with "seconds" and "energy_norm". Without it there are no ratios.
          --medium   A 400 x 400 two-phase medium indexed [x, y], such as the paper's medium A. Default: generated channels.
          --stack    A grey TIFF stack for the volume suite, thresholded at 90.
          --reservoir  A .npz of SPE10 model 2 with the arrays kx and kz, for the volume suite.
          --largest  The width of a further cube for the size suite, such as 512.
          --native   A native build of cem, for the native suite.
          --launcher A command such as "mpirun --bind-to none", for the cluster suite.
          --repeats  Runs of each 400 x 400 case (default 5); larger cases run less often.
          --suites   Any of kernels,bandwidth,start,small,large,volume,size,solvers,time,long,porous,cluster,native (default: all).
        """;

    public static Options? Parse(string[] arguments) =>
        arguments
            .Chunk(2)
            .Aggregate(
                (Options?)
                    new Options(
                        null,
                        null,
                        null,
                        5,
                        [
                            "kernels",
                            "bandwidth",
                            "start",
                            "small",
                            "large",
                            "volume",
                            "size",
                            "solvers",
                            "time",
                            "long",
                            "porous",
                            "cluster",
                            "native",
                        ]
                    ),
                (options, pair) =>
                    (options, pair) switch
                    {
                        ({ } known, ["--peer", var command]) => known with { Peer = command },
                        ({ } known, ["--launcher", var command]) => known with { Launcher = command },
                        ({ } known, ["--medium", var file]) when File.Exists(file) => known with { Medium = file },
                        ({ } known, ["--native", var file]) when File.Exists(file) => known with
                        {
                            Native = Path.GetFullPath(file),
                        },
                        ({ } known, ["--stack", var file]) when File.Exists(file) => known with { Stack = file },
                        ({ } known, ["--reservoir", var file]) when File.Exists(file) => known with
                        {
                            Reservoir = file,
                        },
                        ({ } known, ["--largest", var text]) when int.TryParse(text, out var width) && width >= 16 =>
                            known with
                            {
                                Widths = [.. known.Widths, width],
                            },
                        ({ } known, ["--repeats", var text]) when int.TryParse(text, out var count) && count > 0 =>
                            known with
                            {
                                Repeats = count,
                            },
                        ({ } known, ["--suites", var list]) when !list.Split(',').Except(known.Suites).Any() =>
                            known with
                            {
                                Suites = list.Split(','),
                            },
                        _ => null,
                    }
            );
}
