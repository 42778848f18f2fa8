using System.Diagnostics;
using Cem.Cli.Output;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Pipeline.Formats.Report;
using Cem.Pipeline.Formats.Results;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Cli.Commands;

/// <summary><c>cem run</c>: read, check, solve each run and stage its files, then put them all in place at once.</summary>
internal sealed class RunCommand(RunOptions options, Terminal terminal, CancellationToken interruption)
{
    private const int LargeNodeCount = 1_000_000;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Executor executor = Executor.Threads(options.Threads);
    private readonly System.Collections.Generic.HashSet<string> said = new(StringComparer.Ordinal);

    public ExitCode Execute() =>
        Interruptible(() => ProblemLoader.Load(options.Path, options.Sets, options.Varies))
            .Bind(study =>
                ResultFolder.Use(
                    options.Folder(study.Name),
                    ResultNames.All(study),
                    folder => Solve(study, folder),
                    interruption
                )
            )
            .Match(Conclude, terminal.Refuse);

    private Fin<List<StudyRun>> Solve(Study study, ResultFolder folder)
    {
        var runs = study.Runs.Raw();
        foreach (var run in runs)
            Announce(run);
        var pipeline = new ContactPipeline(runs[0].Method) { Executor = executor };
        // A solve starts with its own check, so a lone run needs no other.
        if (runs.Length > 1 && Interruptible(() => Check(pipeline, runs)) is { Count: > 0 } faults)
            return Error.Many(faults.ToArray());

        var finished = Fin<List<StudyRun>>.Succ([]);
        for (var i = 0; i < runs.Length; i++)
            finished = finished.Bind(earlier =>
                SolveAndRecord(pipeline, study, earlier.Count + 1, folder).Map(next => earlier.Append(next).ToList())
            );
        return finished.Bind(all => Commit(study, all, folder));
    }

    private Fin<StudyRun> SolveAndRecord(ContactPipeline pipeline, Study study, int number, ResultFolder folder)
    {
        var run = study.Runs[number - 1];
        if (!study.IsSingleRun && !options.Quiet)
            terminal.Error.WriteLine(Terminal.Printable($"run {number} of {study.Runs.Length}: {Settings(run)}"));
        // Left to itself, the collector would let the last run's vectors lie beside this one's.
        if (number > 1 && study.Runs[number - 2].Problem.Grid.NodeCount > LargeNodeCount)
            GC.Collect();
        using var frames = new FrameWriter(folder, Prefix(study, number), run);
        return SolveOne(pipeline, run, frames)
            .Match<Fin<StudyRun>>(
                solution => Record(study, number, solution, folder, frames.Film),
                error => Error.Many(Labelled(run, number, error))
            );
    }

    private Fin<List<StudyRun>> Commit(Study study, List<StudyRun> runs, ResultFolder folder)
    {
        if (!study.IsSingleRun)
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

    private List<Error> Check(ContactPipeline pipeline, Run[] runs)
    {
        var faults = new List<Error>();
        for (var i = 0; i < runs.Length && !interruption.IsCancellationRequested; i++)
        {
            var outcome = (pipeline with { Method = runs[i].Method }).Check(runs[i].Problem);
            faults.AddRange(outcome.Match(_ => [], error => Labelled(runs[i], i + 1, error)));
        }
        return faults;
    }

    private Fin<Solution> SolveOne(ContactPipeline shared, Run run, FrameWriter frames)
    {
        using var progress = new ProgressLine(terminal, TimeProvider.System);
        var pipeline = shared with { Method = run.Method, Progress = options.Quiet ? null : progress.Report };
        return Interruptible(() => pipeline.SolveSaving(run.Problem, frames.Save, interruption));
    }

    /// <summary>Stages one run's files and keeps its figures alone, so that a study does not fill the memory.</summary>
    private StudyRun Record(Study study, int number, Solution solution, ResultFolder folder, Film film)
    {
        var run = study.Runs[number - 1];
        if (study.IsSingleRun && !options.Quiet)
            Say(string.Join('\n', Array.ConvertAll(RunTables.All(solution), table => table.ToText())));
        foreach (var note in solution.Notes.Raw())
            if (said.Add(note))
                Say($"note: {note}{Label(run, number)}\n");
        foreach (var warning in solution.Warnings.Raw())
            terminal.Warn(warning + Label(run, number));
        var title = study.IsSingleRun ? study.Name : $"{study.Name}, run {number}: {Settings(run)}";
        new RunFiles(folder, Prefix(study, number), title, run, solution) { Film = film }.Stage(executor, clock);
        clock.Restart();
        return new(number, run.Varied.Raw(), Figures.Of(solution), solution.Warnings.Raw(), solution.Notes.Raw())
        {
            HasReport = run.Output.Report,
        };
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
