using System.Diagnostics;
using Cem.Cli.Output;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Composition;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;
using Run = Cem.Pipeline.Formats.ProblemFiles.Run;

namespace Cem.Cli.Commands;

/// <summary><c>cem run</c>: read, check, solve each run and stage its files, then put them all in place at once.</summary>
internal sealed class RunCommand(RunOptions options, Terminal terminal, Ranks ranks, CancellationToken interruption)
{
    private const int LargeNodeCount = 1_000_000;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Executor executor = Executor.Threads(
        options.Threads ?? Math.Max(1, Environment.ProcessorCount / ranks.OnTheseCores)
    );
    private readonly System.Collections.Generic.HashSet<string> said = new(StringComparer.Ordinal);

    public ExitCode Execute()
    {
        if (executor.Concurrency > 1)
            Precompilation.Rehearse();
        var pipeline = new ContactPipeline(new Method()) { Executor = executor, Ranks = ranks };
        return Interruptible(() => Division.Load(options, pipeline))
            .Bind(division =>
                ResultFolder.Use(
                    options.Folder(division.Study.Name),
                    ResultNames.All(division.Study),
                    folder => Solve(division, pipeline, folder),
                    ranks,
                    interruption
                )
            )
            .Match(Conclude, terminal.Refuse);
    }

    private Fin<List<StudyRun>> Solve(Division division, ContactPipeline ofAllRanks, ResultFolder folder)
    {
        var study = division.Study;
        foreach (var run in study.Runs.Raw())
            Announce(run);
        var pipeline = division.Pipeline(ofAllRanks);

        // A solve starts with its own check, so a lone run needs no other.
        var faults = study.Runs.Length > 1 ? Interruptible(() => Check(pipeline, division)) : [];
        var finished = ranks.Agree(Fault.Unless(faults, () => new List<StudyRun>()));
        if (finished.IsFail)
            return finished;
        foreach (var number in division.Numbers)
            finished = finished.Bind(earlier =>
                SolveAndRecord(pipeline, study, number, folder).Map(next => earlier.Append(next).ToList())
            );
        return ranks
            .Agree(finished)
            .Bind(own => Commit(study, division.Solving == ranks ? own : Gathered(study, own), folder));
    }

    private Fin<StudyRun> SolveAndRecord(ContactPipeline shared, Study study, int number, ResultFolder folder)
    {
        var run = study.Runs[number - 1];
        if (!study.IsSingleRun && !options.Quiet)
            terminal.Error.WriteLine(Terminal.Printable($"run {number} of {study.Runs.Length}: {Settings(run)}"));
        // Left to itself, the collector would let the last run's vectors lie beside this one's.
        if (number > 1 && study.Runs[number - 2].Problem.Grid.LongNodeCount > LargeNodeCount)
            GC.Collect();
        var pipeline = shared with { Method = run.Method };
        var staging = new RunStaging(
            folder,
            Prefix(study, number),
            pipeline.Ranks,
            Distribution.OwnGrid(run.Problem, pipeline)
        );
        using var frames = new FrameWriter(staging, run);
        return SolveOne(pipeline, run, frames)
            .Match<Fin<StudyRun>>(
                solution => Record(study, number, solution, staging, frames.Film),
                error => Error.Many(Labelled(run, number, error))
            );
    }

    /// <summary>The runs of all the ranks. What the others had to say has not been heard yet.</summary>
    private List<StudyRun> Gathered(Study study, List<StudyRun> own)
    {
        var all = StudyMessages.Joined(ranks, own, study);
        foreach (var run in all.Skip(own.Count))
            Remark(study, run);
        return all;
    }

    private Fin<List<StudyRun>> Commit(Study study, List<StudyRun> runs, ResultFolder folder)
    {
        if (!study.IsSingleRun && ranks.IsFirst)
            RecordStudy(study, runs, folder);
        interruption.ThrowIfCancellationRequested();
        var advice = ResultNames.HasReport(study) ? $"; open {ResultNames.Report} there to see them" : "";
        return folder
            .Commit()
            .Map(warnings =>
            {
                warnings.ForEach(terminal.Warn);
                Say($"\nResults are in {options.Folder(study.Name)}{advice}.\n");
                return runs;
            });
    }

    private static ExitCode Conclude(List<StudyRun> runs) =>
        runs.TrueForAll(run => run.Figures.Converged) ? ExitCode.Success : ExitCode.NotConverged;

    /// <summary>Says what was read, once however many runs share it.</summary>
    private void Announce(Run run)
    {
        foreach (var note in run.Notes.Raw())
            if (said.Add(note))
                Say(note + "\n");
        foreach (var warning in run.Warnings.Raw())
            if (said.Add(warning))
                terminal.Warn(warning);
    }

    private List<Error> Check(ContactPipeline pipeline, Division division)
    {
        var faults = new List<Error>();
        foreach (var number in division.Numbers.TakeWhile(_ => !interruption.IsCancellationRequested))
        {
            var run = division.Study.Runs[number - 1];
            var outcome = (pipeline with { Method = run.Method }).Check(run.Problem);
            faults.AddRange(outcome.Match(_ => [], error => Labelled(run, number, error)));
        }
        return faults;
    }

    private Fin<Solution> SolveOne(ContactPipeline pipeline, Run run, FrameWriter frames)
    {
        using var progress = new ProgressLine(terminal, TimeProvider.System);
        var watched = pipeline with { Progress = options.Quiet ? null : progress.Report };
        return Interruptible(() => watched.SolveSaving(run.Problem, frames.Save, interruption));
    }

    /// <summary>Stages one run's files and keeps its figures alone, so that a study does not fill the memory.</summary>
    private StudyRun Record(Study study, int number, Solution solution, RunStaging staging, Film film)
    {
        var run = study.Runs[number - 1];
        if (study.IsSingleRun && !options.Quiet)
            Say(string.Join('\n', Array.ConvertAll(RunTables.All(solution), table => table.ToText())));
        var finished = new StudyRun(
            number,
            run.Varied.Raw(),
            Figures.Of(solution),
            solution.Warnings.Raw(),
            solution.Notes.Raw()
        )
        {
            HasReport = run.Output.Report,
        };
        Remark(study, finished);
        var title = study.IsSingleRun ? study.Name : $"{study.Name}, run {number}: {Settings(run)}";
        new RunFiles(staging, title, run, solution) { Film = film }.Stage(executor, clock);
        clock.Restart();
        return finished;
    }

    private void Remark(Study study, StudyRun finished)
    {
        var label = Label(study.Runs[finished.Number - 1], finished.Number);
        foreach (var note in finished.Notes)
            if (said.Add(note))
                Say($"note: {note}{label}\n");
        foreach (var warning in finished.Warnings)
            terminal.Warn(warning + label);
    }

    private void RecordStudy(Study study, List<StudyRun> runs, ResultFolder folder)
    {
        Say(string.Join('\n', StudyTables.All(runs).Select(table => table.ToText())));
        if (ResultNames.HasReport(study))
            folder.StageText(ResultNames.Report, StudyReport.Html(study.Name, runs));
        folder.StageText(ResultNames.Study, StudyFile.Text(runs));
    }

    private void Say(string text)
    {
        try
        {
            if (!options.Quiet)
                terminal.Out.Write(Terminal.Printable(text));
        }
        catch (IOException exception)
        {
            // The tables are in the report too, so losing them is no reason to lose the results.
            if (said.Add(exception.Message))
                terminal.Warn("standard output: " + exception.Message);
        }
    }

    private static string Prefix(Study study, int number) => study.IsSingleRun ? "" : ResultNames.RunFolder(number);

    private static string Settings(Run run) => StudyRun.Describe(run.Varied.Raw());

    private static string Label(Run run, int number) => run.Varied.IsEmpty ? "" : $" (run {number}: {Settings(run)})";

    private static Error[] Labelled(Run run, int number, Error error) =>
        Array.ConvertAll(Fault.Messages(error).Raw(), message => Error.New(message + Label(run, number)));

    /// <summary>
    /// Runs work that writes nothing but frames on a thread of its own, and walks away from it on an interruption: Ctrl-C
    /// then need not wait for a large factorisation or a slow file to reach its next look at the token.
    /// </summary>
    private T Interruptible<T>(Func<T> work)
    {
        var task = Task.Factory.StartNew(work, interruption, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return task.WaitAsync(interruption).GetAwaiter().GetResult();
    }
}
