using System.Runtime.InteropServices;
using Cem.Cli.Commands;

using var interruption = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return (int)Tool.Run(args, new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected), interruption.Token);

// The command ends by itself, so that it can take back what it has half written.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    interruption.Cancel();
}
