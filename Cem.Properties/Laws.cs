using Cem.Domain;
using Cem.Pipeline;
using FsCheck;
using FsCheck.Fluent;

namespace Cem.Properties;

/// <summary>
/// What a sound pipeline does on every generated problem. Each law measures u against a dense assembly that shares no
/// code with the solvers, and trusts none of the solution's own figures.
/// </summary>
/// <example><c>Laws.Kkt(method => new ContactPipeline(method) { ActiveSet = Mine }).QuickCheckThrowOnFailure()</c></example>
public static class Laws
{
    private const double TightTolerance = 1e-7;
    private const double UsualTolerance = 1e-4;

    /// <summary>
    /// Asked for a tight tolerance, the pipeline gives a u that meets the fine grid's KKT conditions: it keeps the
    /// Dirichlet values and the gap, and b − Au vanishes but for a force that pushes where u touches.
    /// </summary>
    /// <param name="pipeline">Your pipeline for a generated method. It may change the method, such as its solver.</param>
    public static Property Kkt(Func<Method, ContactPipeline> pipeline) =>
        ForAll(scenario =>
        {
            var problem = scenario.Problem;
            var tight = pipeline(scenario.Method with { Tolerance = TightTolerance });
            var audit = new Audit(problem);
            return Judge(tight, problem, u =>
                audit.Infeasibility(u) ?? audit.Imbalance(u, Allowance(tight, TightTolerance))
            );
        });

    /// <summary>
    /// The active-set iteration ends, converged, at a u that keeps the Dirichlet values and the gap. Asked for a
    /// tolerance, the pipeline comes within twice that of the fine-grid solution, in the energy norm.
    /// </summary>
    /// <param name="pipeline">Your pipeline for a generated method. It may change the method, such as its solver.</param>
    public static Property Convergence(Func<Method, ContactPipeline> pipeline) =>
        ForAll(scenario =>
        {
            var problem = scenario.Problem;
            var refining = pipeline(scenario.Method with { Tolerance = UsualTolerance });
            var audit = new Audit(problem);
            return Judge(pipeline(scenario.Method), problem, audit.Infeasibility)
                ?? Judge(refining, problem, u => audit.Inaccuracy(u, Allowance(refining, UsualTolerance)));
        });

    /// <summary>A solver stops on an estimate, which may be half the true error.</summary>
    private static double Allowance(ContactPipeline pipeline, double asked) => 2 * (pipeline.Method.Tolerance ?? asked);

    private static Property ForAll(Func<Scenario, string?> violation) =>
        Prop.ForAll(Scenario.Arbitrary, scenario =>
            violation(scenario) is { } found ? false.Label(found) : true.ToProperty()
        );

    /// <summary>What is wrong with the pipeline's answer; null if nothing is.</summary>
    private static string? Judge(ContactPipeline pipeline, Problem problem, Func<double[], string?> violation) =>
        pipeline
            .Solve(problem)
            .Match(
                solution =>
                    violation([.. solution.U]) ?? (solution.Converged ? "" : $"the solve ended as {solution.Outcome}"),
                error => "the solve was refused: " + string.Join("; ", Fault.Messages(error))
            )
            is { Length: > 0 } found
            ? found
            : null;
}
