namespace Cem.Benchmarks;

/// <summary>Diffusion behind a one-way membrane: what a step costs in each solver, and when the reduced model wins.</summary>
internal sealed class TimeSuite(Options options, Processes processes, Samples samples)
{
    /// <summary>The loads take turns, so the contact zone sweeps over the whole side and back twice.</summary>
    private const string Source = "(-2*x + 3*y)*sin(2*pi*t) + sin(2*pi*x)*sin(2*pi*y)*sin(3*pi*t)^2";

    private const double End = 2;

    private static readonly string[] Fine = ["method.solver=fine"];
    private static readonly string[] Multigrid = ["method.solver=multigrid"];

    public void Small()
    {
        var plane = samples.TwoPhase(options.Medium, 1);
        var peer = Enumerable.Range(0, 3).Median(_ => processes.Peer(plane).Seconds);
        var reduced = Reduced(coarse: 20, layers: 3);
        Heading(plane);
        var fine = Row("fine", plane, 200, Fine);
        var multigrid = Row("multigrid", plane, 50, Multigrid);
        var model = Row("reduced, coarse 20", plane, 1000, reduced);
        Figures();
        Table.Row("A fine step ÷ the peer's stationary solve", fine.Step / peer, 0.008);
        Table.Row("A reduced step ÷ a fine step", model.Step / fine.Step, 0.1);
        Table.Row("The reduced model wins from step", BreakEven(model, fine, multigrid), "");
        Table.Row("A fine run with the estimates ÷ without", Measure(plane, 200, Fine).Solve / fine.Solve, 2.0);
        Table.Row("A reduced run with the estimates ÷ without", Measure(plane, 1000, reduced).Solve / model.Solve, 2.0);
        Errors(plane, 100, reduced);

        var volume = samples.Noise(32);
        reduced = Reduced(coarse: 4, layers: 2);
        Heading(volume);
        Run[] onGrid = [Row("fine", volume, 100, Fine), Row("multigrid", volume, 100, Multigrid)];
        model = Row("reduced, coarse 4", volume, 100, reduced);
        Figures();
        Table.Row("The reduced model wins from step", BreakEven(model, onGrid), "");
        Errors(volume, 40, reduced);
    }

    /// <summary>The fine-grid solvers take the first of the same steps, and their time is scaled up.</summary>
    public void Large()
    {
        const int steps = 10_000;
        var sample = samples.TwoPhase(options.Medium, 3);
        var reduced = Reduced(coarse: 30, layers: 3);
        Heading(sample);
        Run[] onGrid =
        [
            Row("fine", sample, 200, [.. Fine, $"time.end='{End} * 200 / {steps}'"]),
            Row("multigrid", sample, 20, [.. Multigrid, $"time.end='{End} * 20 / {steps}'"]),
        ];
        var model = Row("reduced, coarse 30", sample, steps, reduced);
        Figures();
        Table.Row(
            "The fastest fine-grid solver, scaled up to 10,000 steps, ÷ the reduced model",
            onGrid.Min(run => run.Scaled(steps)) / model.Solve,
            10.0
        );
        Table.Row("The reduced model wins from step", BreakEven(model, onGrid), "");
        Errors(sample, 20, reduced);
    }

    private static string[] Reduced(int coarse, int layers) =>
        [$"method.coarse={coarse}", "method.eigenvectors=4", $"method.layers={layers}"];

    private static void Heading(Sample sample)
    {
        Console.WriteLine($"\n### {sample.Name}");
        Table.Header("Solver, no estimates", "Steps", "Solve, s", "A step, ms", "Before the steps, s", "Peak GB");
    }

    private static void Figures() => Table.Header("Figure", "Measured", "Target");

    /// <summary>The least number of steps from which the model is ahead of every other solver.</summary>
    private static object BreakEven(Run model, params Run[] others) =>
        others.Any(other => other.Step <= model.Step)
            ? "never"
            : others.Max(other => Math.Max(1, Math.Ceiling((model.Start - other.Start) / (other.Step - model.Step))));

    private Run Row(string name, Sample sample, int steps, string[] settings)
    {
        var run = new Run(Measure(sample, steps, [.. settings, "method.estimate=false"]), steps);
        Table.Row(name, steps, run.Solve, 1000 * run.Step, run.Start, run.Measurement.Gigabytes);
        return run;
    }

    private void Errors(Sample sample, int steps, string[] reduced)
    {
        var summary = Measure(sample, steps, [.. reduced, "method.compare=true"]).Summary;
        Table.Row($"Nodal error of the reduced model, over {steps} steps", (double)summary["error_nodal"]!, 0.01);
        Table.Row("Its energy error", (double)summary["error_energy"]!, "");
        Table.Row("The estimate of that", (double)summary["error_estimate"]!, "");
    }

    private Measurement Measure(Sample sample, int steps, string[] settings)
    {
        string[] problem =
        [
            "capacity=1",
            $"source='{Source}'",
            $"time={{end={End}, steps={steps}}}",
            "output={u=false, vtk=false, report=false}",
        ];
        return processes.Tool(sample.Problem, problem.Concat(settings).Select(setting => $"--set={setting}"))[0];
    }

    private sealed record Run(Measurement Measurement, int Steps)
    {
        public double Solve => Measurement.Solve;

        /// <summary>The median.</summary>
        public double Step => (double)Measurement.Summary["time"]!["seconds_per_step"]!;

        /// <summary>All that the median steps do not account for.</summary>
        public double Start => Solve - Steps * Step;

        public double Scaled(int steps) => Start + steps * Step;
    }
}
