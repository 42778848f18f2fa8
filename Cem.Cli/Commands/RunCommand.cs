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
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Executor executor = Executor.Threads(options.Threads);
    private readonly System.Collections.Generic.HashSet<string> said = new(StringComparer.Ordinal);

    public ExitCode Execute() =>
        Interruptible(() => ProblemLoader.Load(options.Path, options.Sets, options.Varies))
            .Bind(study =>
                ResultFolder.Use(
                    options.Folder(study.Name),
                    ResultNames.All(IsStudy(study), study.Runs.Length),
                    folder => Solve(study, folder)
                )
            )
            .Match(Conclude, terminal.Refuse);

    private static bool IsStudy(Study study) => !study.VariedKeys.IsEmpty;

    private Fin<List<StudyRun>> Solve(Study study, ResultFolder folder)
    {
        var runs = study.Runs.Raw();
        foreach (var run in runs)
            Announce(run);
        var pipeline = new ContactPipeline(runs[0].Method) { Executor = executor };
        // A solve starts with its own check, so a lone run needs no other.
        if (runs.Length > 1 && Interruptible(() => Check(pipeline, runs)) is { Count: > 0 } faults)
            return Error.Many(faults.ToArray());

        var finished = new List<StudyRun>();
        foreach (var run in runs)
        {
            var number = finished.Count + 1;
            if (IsStudy(study) && !options.Quiet)
                terminal.Error.WriteLine(Terminal.Printable($"run {number} of {runs.Length}: {Settings(run)}"));
            var outcome = SolveOne(pipeline, run).Map(solution => Record(study, number, solution, folder));
            if (outcome.IsFail)
                return Error.Many(Labelled(run, number, (Error)outcome));
            finished.Add((StudyRun)outcome);
        }
        if (IsStudy(study))
            RecordStudy(study, finished, folder);
        interruption.ThrowIfCancellationRequested();
        return folder
            .Commit()
            .Map(warnings =>
            {
                warnings.ForEach(terminal.Warn);
                Say($"\nResults are in {options.Folder(study.Name)}; open {ResultNames.Report} there to see them.\n");
                return finished;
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
            if ((pipeline with { Method = runs[i].Method }).Check(runs[i].Problem) is { IsFail: true } outcome)
                faults.AddRange(Labelled(runs[i], i + 1, (Error)outcome));
        return faults;
    }

    private Fin<Solution> SolveOne(ContactPipeline shared, Run run)
    {
        using var progress = new ProgressLine(terminal, TimeProvider.System);
        var pipeline = shared with { Method = run.Method, Progress = options.Quiet ? null : progress.Report };
        return Interruptible(() => pipeline.Solve(run.Problem, interruption));
    }

    /// <summary>Stages one run's files and keeps its figures alone, so that a study does not fill the memory.</summary>
    private StudyRun Record(Study study, int number, Solution solution, ResultFolder folder)
    {
        var run = study.Runs[number - 1];
        if (!IsStudy(study) && !options.Quiet)
            Say(string.Join('\n', Array.ConvertAll(RunTables.All(solution), table => table.ToText())));
        foreach (var warning in solution.Warnings.Raw())
            terminal.Warn(warning + Label(run, number));
        var (title, prefix) = IsStudy(study)
            ? ($"{study.Name}, run {number}: {Settings(run)}", ResultNames.RunFolder(number))
            : (study.Name, "");
        new RunFiles(title, run, solution, Tool.Version).Stage(folder, prefix, executor, clock, interruption);
        clock.Restart();
        return new(number, run.Varied.Raw(), Figures.Of(solution), solution.Warnings.Raw());
    }

    private void RecordStudy(Study study, List<StudyRun> runs, ResultFolder folder)
    {
        Say(string.Join('\n', StudyTables.All(runs).Select(table => table.ToText())));
        folder.StageText(ResultNames.Report, StudyReport.Html(study.Name, runs, Tool.Version));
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

    private static string Settings(Run run) => StudyRun.Describe(run.Varied.Raw());

    private static string Label(Run run, int number) => run.Varied.IsEmpty ? "" : $" (run {number}: {Settings(run)})";

    private static Error[] Labelled(Run run, int number, Error error) =>
        Array.ConvertAll(Fault.Messages(error).Raw(), message => Error.New(message + Label(run, number)));

    /// <summary>
    /// Runs work that writes nothing on a thread of its own, and walks away from it on an interruption: Ctrl-C
    /// then need not wait for a large factorisation or a slow file to reach its next look at the token.
    /// </summary>
    private T Interruptible<T>(Func<T> work)
    {
        var task = Task.Factory.StartNew(work, interruption, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return task.WaitAsync(interruption).GetAwaiter().GetResult();
    }
}
