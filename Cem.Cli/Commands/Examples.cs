using Cem.Domain;
using LanguageExt;

namespace Cem.Cli.Commands;

/// <summary>The problem files of the examples folder, which are embedded in the tool.</summary>
internal static class Examples
{
    private const string Extension = ".toml";

    /// <summary>The one to start with comes first.</summary>
    public static IReadOnlyList<string> Names =>
        [
            .. typeof(Examples)
                .Assembly.GetManifestResourceNames()
                .Where(resource => resource.EndsWith(Extension, StringComparison.Ordinal))
                .Select(resource => resource[..^Extension.Length])
                .OrderBy(name => name == "contact" ? "" : name, StringComparer.Ordinal),
        ];

    /// <summary>Each name with its file's first comment.</summary>
    public static string Listing()
    {
        var width = Names.Max(name => name.Length) + 2;
        return string.Concat(Names.Select(name => name.PadRight(width) + Read(name).Split('\n')[0][2..] + "\n"));
    }

    public static Fin<string> Text(string name) =>
        Names.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } found
            ? Fin<string>.Succ(Read(found))
            : Fault.At(name, "no such example; there are " + string.Join(", ", Names));

    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(name + Extension)!);
        return reader.ReadToEnd();
    }
}
