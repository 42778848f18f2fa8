using System.Text.Json;
using Cem.Cli.Commands;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats.ProblemFiles;

namespace Cem.Properties.Tests.Support;

/// <summary>The problem files with known answers. Those in expected.json come from a model-written SciPy implementation.</summary>
internal static class Cases
{
    public static Run Load(string name, params string[] settings)
    {
        var path = Repository.Case($"{name}.toml");
        var data = File.ReadLines(path)
            .Where(line => line.StartsWith("file = ", StringComparison.Ordinal))
            .Select(line => $"kappa.file='{Path.Combine(Repository.Data, Path.GetFileName(line.Split('"')[1]))}'");
        return ProblemLoader.Load(path, [.. data, .. settings], []).Value().Runs[0];
    }

    public static Solution Solve(string name, params string[] settings) => Load(name, settings).Solve();

    public static Solution Solve(this Run run) => new ContactPipeline(run.Method).Solve(run.Problem).Value();

    public static JsonElement Expected(string name, string solver) =>
        JsonDocument
            .Parse(File.ReadAllText(Repository.Case("expected.json")))
            .RootElement.GetProperty(name)
            .GetProperty(solver);
}
