using System.Runtime.InteropServices;
using Cem.Cli.Commands;
using Cem.Pipeline;

using var interruption = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
var terminal = new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected);
return (int)
    Ranks.Launched(ranks => Tool.Run(args, terminal, ranks, interruption.Token)).Match(code => code, terminal.Refuse);

// The command ends by itself, so that it can take back what it has half written.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    interruption.Cancel();
}
