using Cem.Properties.Tests.Formats;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Cli;

/// <summary>
/// The native executable does what the portable code does. Code that a library reaches by reflection is missing from it
/// unless it is rooted, and only a run shows that, so every fixture goes through both.
/// </summary>
public class NativeTests
{
    /// <summary>The two may use vectors of different widths, and so sum in different orders.</summary>
    private const double Rounding = 1e-9;

    public static TheoryData<string> Fixtures =>
        [
            .. Directory
                .GetDirectories(Samples.Folder)
                .SelectMany(Directory.GetFileSystemEntries)
                .Select(path => Path.GetRelativePath(Samples.Folder, path).Replace('\\', '/'))
                .Order(StringComparer.Ordinal),
        ];

    [NativeTheory]
    [MemberData(nameof(Fixtures))]
    public void EveryFixtureIsReadOrRefusedAlike(string fixture)
    {
        string[] shape = Path.GetFileName(fixture) switch
        {
            "list.dat" or "keyword.grdecl" => ["--set", "kappa.shape=[11,7]"],
            "layers.txt" => ["--set", "kappa.shape=[11,7,3]"],
            _ => [],
        };
        using var workspace = new Workspace(
            $$"""
            source = 1
            kappa = { file = '{{Path.Combine(Samples.Folder, fixture)}}' }
            boundary = { ymax = { dirichlet = 0 }, ymin = { contact = 0.001 } }
            method = { solver = "fine" }
            """
        );
        var own = Path.Combine(Samples.Folder, fixture, "problem.toml");
        var session = AssertAlike(workspace, File.Exists(own) ? own : workspace.PathOf("case.toml"), shape);
        if (Path.GetExtension(fixture) == ".h5" && fixture.StartsWith("plane/", StringComparison.Ordinal))
            session.Exits(0);
    }

    [NativeTheory]
    [InlineData("method.space=rebuilt")]
    [InlineData("method.space=fixed")]
    [InlineData("method.tolerance=1e-8")]
    [InlineData("method.compare=true")]
    public void EveryMethodSolvesAlike(string setting)
    {
        using var workspace = new Workspace(Workspace.Patchy);
        AssertAlike(workspace, workspace.PathOf("case.toml"), "--set", setting).Exits(0);
    }

    private static Session AssertAlike(Workspace workspace, string problem, params string[] options)
    {
        string[] Arguments(string folder) => ["run", problem, "--quiet", "--out", workspace.PathOf(folder), .. options];
        var portable = Workspace.InProcess(Arguments("portable"));
        var native = Programs.Run(Programs.Native!, Arguments("native"));
        Assert.Equal(portable.Error, native.Error);
        Assert.Equal(portable.Code, native.Code);
        if (native.Code == 0)
        {
            Assert.Equal(workspace.Entries("portable"), workspace.Entries("native"));
            Measures.Close(EnergyNorm("portable"), EnergyNorm("native"), Rounding);
        }
        return native;

        double EnergyNorm(string folder) => (double)workspace.Summary(folder)["energy_norm"]!;
    }
}

public sealed class NativeTheoryAttribute : TheoryAttribute
{
    public NativeTheoryAttribute() =>
        Skip = Programs.Native is null ? "Needs CEM_NATIVE, the path of a native executable." : null;
}
