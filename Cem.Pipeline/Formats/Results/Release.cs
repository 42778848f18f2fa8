using System.Reflection;

namespace Cem.Pipeline.Formats.Results;

/// <summary>The release that writes the results.</summary>
internal static class Release
{
    public static string Version { get; } =
        typeof(Release)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion.Split('+')[0];
}
