using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Composition;
using Cem.Pipeline.Formats;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Cli.Commands;

/// <summary>A problem file as the ranks have read it, and how they divide its runs.</summary>
/// <param name="Study">The runs. If each is solved on slabs, this rank has read only its own layers of the data files.</param>
/// <param name="Solving">The ranks that share one solve: all of them, or else each alone on runs of its own.</param>
/// <param name="Numbers">The runs that this rank takes part in, from 1.</param>
internal sealed record Division(Study Study, Ranks Solving, int[] Numbers)
{
    /// <summary>Reads the problem file. Every rank must call this.</summary>
    public static Fin<Division> Load(RunOptions options, ContactPipeline pipeline)
    {
        var ranks = pipeline.Ranks;
        Fin<Study> Read(LayerShare? share) =>
            ranks.Agree(ProblemLoader.Load(options.Path, options.Sets, options.Varies, share));
        if (ranks.Count == 1)
            return Read(null).Map(study => Together(study, ranks));

        // A share of each file is enough to tell its shape, and may be all that fits.
        return Read(new LayerShare(ranks.Index, ranks.Count))
            .Bind(study =>
            {
                bool AllRuns(Func<Problem, ContactPipeline, bool> holds) =>
                    study.Runs.All(run => holds(run.Problem, pipeline with { Method = run.Method }));
                if (study.Runs.Length > 1 && AllRuns(Distribution.FitsOneRank))
                    return Read(null).Map(whole => Spread(whole, ranks));
                return AllRuns(Distribution.IsOnSlabs)
                    ? Together(WithAllWarnings(study, ranks), ranks)
                    : Read(null).Map(whole => Together(whole, ranks));
            });
    }

    /// <summary>The pipeline of this rank's runs. One that works alone still shares its machine's memory.</summary>
    public ContactPipeline Pipeline(ContactPipeline ofAllRanks) =>
        Solving == ofAllRanks.Ranks
            ? ofAllRanks
            : ofAllRanks with
            {
                Ranks = Solving,
                MemoryLimit = ofAllRanks.MemoryLimit / ofAllRanks.Ranks.OnThisMachine,
            };

    private static Division Together(Study study, Ranks ranks) =>
        new(study, ranks, [.. Enumerable.Range(1, study.Runs.Length)]);

    /// <summary>Neighbouring runs go to one rank, as they share the most work.</summary>
    private static Division Spread(Study study, Ranks ranks)
    {
        int Before(int rank) => (rank * study.Runs.Length + ranks.Count - 1) / ranks.Count;
        return new(
            study,
            Ranks.Alone,
            [.. Enumerable.Range(Before(ranks.Index) + 1, Before(ranks.Index + 1) - Before(ranks.Index))]
        );
    }

    private static Study WithAllWarnings(Study study, Ranks ranks) =>
        study with
        {
            Runs = [.. study.Runs.Select(run => run with { Warnings = [.. ranks.Distinct(run.Warnings)] })],
        };
}
