using System.Collections.Immutable;
using System.Globalization;
using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Cli.Commands;

/// <summary>The arguments of <c>cem run</c>. They are read by hand: System.CommandLine adds 35 ms to every start.</summary>
internal sealed record RunOptions
{
    private const int MostThreads = 4096;

    public string Path { get; init; } = "";
    public ImmutableArray<string> Sets { get; init; } = [];
    public ImmutableArray<string> Varies { get; init; } = [];
    public string? Out { get; init; }
    public int? Threads { get; init; }
    public bool Quiet { get; init; }

    /// <summary>Reads <c>--flag value</c> and <c>--flag=value</c> in any order, and names every fault.</summary>
    public static Fin<RunOptions> Parse(string[] arguments)
    {
        var options = new RunOptions();
        var faults = new List<Error>();
        for (var i = 0; i < arguments.Length; i++)
        {
            var word = arguments[i];
            var parts = word.Split('=', 2);
            if (parts[0] is "--set" or "--vary" or "--out" or "--threads")
            {
                var value = parts.Length == 2 ? parts[1] : "";
                if (parts.Length == 1 && IsValueAt(arguments, i + 1))
                    value = arguments[++i];
                if (options.With(parts[0], value) is { } changed)
                    options = changed;
                else
                    faults.Add(Fault.At(parts[0], Needs(parts[0]) + (value == "" ? "" : $", not `{value}`")));
            }
            else if (word == "--quiet")
                options = options with { Quiet = true };
            else if (word.StartsWith('-'))
                faults.Add(Fault.At(word, "unknown option; `run` takes --set, --vary, --out, --threads and --quiet"));
            else if (options.Path == "")
                options = options with { Path = word };
            else
                faults.Add(Fault.At(word, "`run` takes one problem file; quote a value that holds spaces"));
        }
        if (options.Path == "")
            faults.Add(Fault.At("run", "needs a problem file; `cem example contact > contact.toml` makes one"));
        return Fault.Unless(faults, () => options);
    }

    /// <summary>The folder for the results. A name made of dots alone would lead out of <c>results</c>.</summary>
    public string Folder(string name) =>
        Out ?? System.IO.Path.Combine("results", name.Trim('.', ' ') == "" ? "problem" : name);

    private static bool IsValueAt(string[] arguments, int index) =>
        index < arguments.Length && !arguments[index].StartsWith("--", StringComparison.Ordinal);

    private static int? ThreadCount(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var count) && count is >= 1 and <= MostThreads
            ? count
            : null;

    private RunOptions? With(string flag, string value) =>
        flag switch
        {
            _ when string.IsNullOrWhiteSpace(value) => null,
            "--set" => this with { Sets = Sets.Add(value) },
            "--vary" => this with { Varies = Varies.Add(value) },
            "--out" => this with { Out = value },
            _ when ThreadCount(value) is { } count => this with { Threads = count },
            _ => null,
        };

    private static string Needs(string flag) =>
        flag switch
        {
            "--set" => "needs KEY=VALUE",
            "--vary" => "needs KEY=VALUES",
            "--out" => "needs a folder",
            _ => $"needs a whole number from 1 to {MostThreads}",
        };
}
