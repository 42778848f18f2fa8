using Cem.Domain;
using LanguageExt.Common;

namespace Cem.Cli.Commands;

internal enum ExitCode
{
    Success = 0,
    NotConverged = 1,
    Refused = 2,
    Interrupted = 130,
}

/// <summary>Where a command speaks: tables go to <paramref name="Out"/>, all else to <paramref name="Error"/>.</summary>
/// <param name="Out">Standard output.</param>
/// <param name="Error">Standard error.</param>
/// <param name="IsInteractive">Whether a person watches standard error, so that a line can be redrawn.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive = false)
{
    public ExitCode Print(string text)
    {
        Out.Write(text);
        return ExitCode.Success;
    }

    public void Warn(string message) => Error.WriteLine("warning: " + Printable(message));

    public ExitCode Refuse(Error error)
    {
        foreach (var message in Fault.Messages(error))
            Error.WriteLine("error: " + Printable(message));
        return ExitCode.Refused;
    }

    /// <summary>Text from a file must not steer the terminal, so control characters show as question marks.</summary>
    public static string Printable(string text)
    {
        var letters = text.ToCharArray();
        for (var i = 0; i < letters.Length; i++)
            if (char.IsControl(letters[i]) && letters[i] is not ('\n' or '\t'))
                letters[i] = '?';
        return new string(letters);
    }
}
