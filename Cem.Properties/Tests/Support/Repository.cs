namespace Cem.Properties.Tests.Support;

/// <summary>Where the tests find their files.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>Other people's media, which are not part of the repository. CEM_DATA names another folder.</summary>
    public static string Data { get; } =
        Path.GetFullPath(Environment.GetEnvironmentVariable("CEM_DATA") ?? Path.Combine(Root, "../shared/data"));

    public static string Case(string name) => Path.Combine(Root, "Cem.Properties", "Tests", "Cases", name);

    public static string? SkipWithoutData =>
        Directory.Exists(Data) ? null : "Needs third-party media; set CEM_DATA to their folder.";

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "CemFunctional.sln")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the repository.");
        return folder.FullName;
    }
}

/// <summary>A fact that skips when the third-party media are absent.</summary>
public sealed class DataFactAttribute : FactAttribute
{
    public DataFactAttribute() => Skip = Repository.SkipWithoutData;
}

/// <summary>A theory that skips when the third-party media are absent.</summary>
public sealed class DataTheoryAttribute : TheoryAttribute
{
    public DataTheoryAttribute() => Skip = Repository.SkipWithoutData;
}
