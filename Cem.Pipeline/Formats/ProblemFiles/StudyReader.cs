using System.Collections.Immutable;
using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Reads a problem file, with the data files that it names.</summary>
internal static class StudyReader
{
    public const int MaximumRuns = 1000;

    /// <summary>The runs of the text of the file at <paramref name="path"/>, after each KEY=VALUE of --set and --vary.</summary>
    public static Fin<Study> Read(
        string text,
        string path,
        IReadOnlyList<string> sets,
        IReadOnlyList<string> varies,
        IFileStore store,
        LayerShare? share = null
    )
    {
        if (text.Contains('\0'))
            return Fault.At(
                path,
                "this is not a problem file, which is TOML text; a medium is named in one, as kappa.file."
            );
        var name = Path.GetFileName(path);
        if (TomlReader.Document(text, line => $"{name}, line {line}").Failed(out var document, out var error))
            return error;
        List<Error> faults = [];
        var settings = Keep(sets.Select(argument => Overrides.Split(argument, "--set")), faults);
        foreach (var setting in settings)
            document = Set(document, setting.Key, TomlReader.Argument(setting.Value, "--set"), faults);
        var variations =
            document["vary"] is null && varies.Count == 0 ? [] : Variations(document, settings, varies, faults);
        var runs = new List<Run>();
        var files = new DataFiles(store, share);
        ReadRuns(document.With("vary", null), variations, [], files, runs, faults);
        return Fault.Unless(
            faults.Count < 2
                ? faults
                :
                [
                    .. faults
                        .SelectMany(fault => Fault.Messages(fault))
                        .Distinct()
                        .Select(message => Error.New(message)),
                ],
            () =>
                new Study(
                    Path.GetFileNameWithoutExtension(path),
                    [.. variations.Select(variation => variation.Key)],
                    [.. runs]
                )
        );
    }

    // The command line overrides the file's [vary], whether it sets the same key or varies it.
    private static List<Variation> Variations(
        TableNode document,
        List<Setting> settings,
        IReadOnlyList<string> varies,
        List<Error> faults
    )
    {
        var asked = Keep(varies.Select(Variation.Parse), faults);
        var written = Keep(document["vary"] is { } table ? Variation.Read(table) : [], faults);
        List<Variation> all =
        [
            .. written
                .Where(variation => !settings.Exists(setting => Overrides.Covers(setting.Key, variation.Key)))
                .Where(variation => !asked.Exists(other => Overrides.Covers(other.Key, variation.Key)))
                .Concat(asked)
                .OrderBy(variation => variation.Pace),
        ];
        var before = faults.Count;
        var count = all.Aggregate(1.0, (product, variation) => product * variation.Values.Count);
        if (count > MaximumRuns || all.Count > MaximumRuns)
            faults.Add(
                Fault.At("vary", $"the study has {count:F0} runs of {all.Count} keys, and the limit is {MaximumRuns}.")
            );
        else
            faults.AddRange(
                all.Where(
                        (variation, index) =>
                            all.Skip(index + 1).Any(later => Overrides.Covers(later.Key, variation.Key))
                    )
                    .Select(variation =>
                        Fault.At(variation.Key, "it is varied twice, or inside a table that is varied after it.")
                    )
            );
        return faults.Count == before ? all : [];
    }

    private static void ReadRuns(
        TableNode document,
        List<Variation> variations,
        ImmutableArray<Setting> chosen,
        DataFiles files,
        List<Run> runs,
        List<Error> faults
    )
    {
        if (chosen.Length == variations.Count)
        {
            runs.AddRange(Keep([RunReader.Read(document, chosen, files)], faults));
            return;
        }
        var (key, values) = variations[chosen.Length];
        foreach (var value in values)
        {
            var shown = new Setting(key, value is TextNode text ? text.Value : value.ToToml());
            ReadRuns(Set(document, key, value, faults), variations, chosen.Add(shown), files, runs, faults);
        }
    }

    private static TableNode Set(TableNode document, string key, Node value, List<Error> faults) =>
        Keep([Overrides.Set(document, key, value)], faults) is [var changed] ? changed : document;

    /// <summary>The values among the results; the others go to <paramref name="faults"/>.</summary>
    private static List<T> Keep<T>(IEnumerable<Fin<T>> results, List<Error> faults)
    {
        List<T> values = [];
        foreach (var result in results)
        {
            if (result.Failed(out var value, out var error))
                faults.Add(error);
            else
                values.Add(value);
        }
        return values;
    }
}
