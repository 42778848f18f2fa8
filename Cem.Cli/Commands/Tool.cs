using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats.Results;

namespace Cem.Cli.Commands;

/// <summary>The whole command line as a function, so that tests can call it without starting a process.</summary>
internal static class Tool
{
    private const string Help = """
        cem solves Signorini contact problems in high-contrast media by CEM-GMsFEM.

        Usage:
          cem run PROBLEM.toml [options]   Solve a problem, or run a study
          cem example [NAME]               List the built-in problems, or print one as a problem file

        Options of run:
          --set KEY=VALUE      Override or add a key, as in --set method.layers=3; may be repeated
          --vary KEY=VALUES    Run a study, as in --vary method.layers=2,3,4; several give every combination
          --out DIR            Write the results here (default: results/<the file's name>)
          --threads N          Use at most N threads (default: every core, shared among MPI ranks)
          --quiet              Print warnings and errors only

          -h, --help           Print this text
          --version            Print the version

        Exit codes:
          0 converged; 1 not converged, results written; 2 refused, nothing written; 130 interrupted

        To start:
          cem example contact > contact.toml
          cem run contact.toml

        """;

    public static ExitCode Run(string[] arguments, Terminal terminal, CancellationToken interruption) =>
        Run(arguments, terminal, Ranks.Alone, interruption);

    /// <summary>The first rank speaks for all. A rank that cannot go on says so itself, and ends the others.</summary>
    public static ExitCode Run(string[] arguments, Terminal terminal, Ranks ranks, CancellationToken interruption)
    {
        var voice = ranks.IsFirst ? terminal : new Terminal(TextWriter.Null, TextWriter.Null);
        ExitCode GiveUp(ExitCode code)
        {
            ranks.Abort((int)code);
            return code;
        }
        try
        {
            return Dispatch(arguments, voice, ranks, interruption);
        }
        catch (OperationCanceledException) when (interruption.IsCancellationRequested)
        {
            voice.Error.WriteLine("interrupted: nothing was written, and earlier results are as they were");
            return GiveUp(ExitCode.Interrupted);
        }
        catch (Exception exception) when (exception.GetBaseException() is OutOfMemoryException)
        {
            return GiveUp(
                terminal.Refuse(
                    Fault.At(
                        "cells",
                        "the memory ran out, and nothing was written; use method.solver = \"multigrid\", or fewer cells, method.layers or --threads"
                    )
                )
            );
        }
        catch (IOException exception)
        {
            // A run reports its own faults, which leaves an example that is redirected to a full disk.
            return terminal.Refuse(Fault.At("standard output", exception.Message));
        }
    }

    private static ExitCode Dispatch(
        string[] arguments,
        Terminal terminal,
        Ranks ranks,
        CancellationToken interruption
    ) =>
        arguments switch
        {
            ["help", ..] => terminal.Print(Help),
            _ when Array.Exists(arguments, word => word is "--help" or "-h") => terminal.Print(Help),
            _ when Array.Exists(arguments, word => word is "--version") => terminal.Print(Release.Version + "\n"),
            ["run", .. var rest] => RunOptions
                .Parse(rest)
                .Match(options => new RunCommand(options, terminal, ranks, interruption).Execute(), terminal.Refuse),
            ["example"] => terminal.Print(Examples.Listing()),
            ["example", var name] => Examples.Text(name).Match(terminal.Print, terminal.Refuse),
            ["example", ..] => terminal.Refuse(Fault.At("example", "takes one name at most")),
            [var unknown, ..] => terminal.Refuse(
                Fault.At(unknown, "unknown command; the commands are `run` and `example` (see `cem --help`)")
            ),
            [] => terminal.Refuse(Fault.At("cem", "needs a command\n\n" + Help.TrimEnd())),
        };
}
