using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;
using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>The problem and the method that a problem file states.</summary>
/// <example><c>ProblemFile.Parse(text, openFile: name => File.OpenRead(Path.Combine(folder, name)))</c></example>
public sealed class ProblemFile
{
    private readonly Run run;

    private ProblemFile(Run run) => this.run = run;

    /// <summary>What to solve.</summary>
    public Problem Problem => run.Problem;

    /// <summary>How to solve it.</summary>
    public Method Method => run.Method;

    /// <summary>In a study, this run's value of each varied key, slowest first.</summary>
    public ImmutableArray<(string Key, string Value)> Varied =>
        [.. run.Varied.Select(setting => (setting.Key, setting.Value))];

    /// <summary>The shape, orientation and range of each data file. Show them, so that a misread cannot go unseen.</summary>
    public ImmutableArray<string> Notes => run.Notes;

    /// <summary>What was assumed and could be wrong.</summary>
    public ImmutableArray<string> Warnings => run.Warnings;

    /// <summary>The one problem in the text, or every fault with its key and line.</summary>
    /// <param name="text">The content of a problem file.</param>
    /// <param name="openFile">Opens a data file by the name that the text gives it. It may be asked for one file several times, and each stream is disposed after use.</param>
    /// <param name="listFolder">The files in a folder that the text names, as <paramref name="openFile"/> takes them.</param>
    public static Fin<ProblemFile> Parse(
        string text,
        Func<string, Stream>? openFile = null,
        Func<string, IEnumerable<string>>? listFolder = null
    ) =>
        ParseStudy(text, openFile, listFolder)
            .Bind<ProblemFile>(runs =>
                runs is [var only]
                    ? only
                    : Fault.At("vary", $"this is a study of {runs.Length} runs; use ProblemFile.ParseStudy.")
            );

    /// <summary>One problem for each combination of the values in <c>[vary]</c>, or the only one.</summary>
    /// <inheritdoc cref="Parse" path="/param"/>
    public static Fin<ImmutableArray<ProblemFile>> ParseStudy(
        string text,
        Func<string, Stream>? openFile = null,
        Func<string, IEnumerable<string>>? listFolder = null
    ) =>
        StudyReader
            .Read(
                text.TrimStart('\uFEFF'),
                "problem file",
                sets: [],
                varies: [],
                new SuppliedFiles(openFile, listFolder)
            )
            .Map(study => ImmutableArray.CreateRange(study.Runs, run => new ProblemFile(run)));
}
