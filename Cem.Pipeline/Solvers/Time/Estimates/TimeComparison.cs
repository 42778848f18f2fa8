using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>A run on the fine grid with the same steps, which keeps pace with another, and their greatest differences.</summary>
/// <param name="Stepper">The fine run's.</param>
/// <param name="Phase">Where it stands.</param>
internal sealed record TimeComparison(TimeStepper Stepper, Phase Phase)
{
    public bool Converged { get; private init; } = true;

    /// <summary>Each the greatest error over the frames, relative to the greatest norm. Against zero the absolute one stands in.</summary>
    public Errors Errors =>
        new(
            Ratios.RelativeOrAbsolute(Differences.Energy, Sizes.Energy),
            Ratios.RelativeOrAbsolute(Differences.L2, Sizes.L2),
            Ratios.RelativeOrAbsolute(Differences.Nodal, Sizes.Nodal)
        );

    private Errors Differences { get; init; } = new(0, 0, 0);

    private Errors Sizes { get; init; } = new(0, 0, 0);

    public static Fin<TimeComparison> Begin(Motion motion, Job job, Method reference) =>
        from stepper in motion.FineStepper(job, reference, motion.Body.Evolution)
        from start in Starts.First(stepper, motion.Initial)
        select new TimeComparison(stepper, start);

    /// <summary>Catches up with the other run, given its nodal values at a later step.</summary>
    public Fin<TimeComparison> Meet(int step, double[] u) =>
        Stepper
            .After(Phase)
            .Take(step - Phase.Index)
            .Accumulate(this, (sum, next) =>
                sum with
                {
                    Phase = next,
                    Converged = sum.Converged && next.Step!.Increment.IsSettled,
                }
            )
            .Map(met =>
                met with
                {
                    Differences = Greater(Differences, Vectors.Difference(u, met.Phase.U)),
                    Sizes = Greater(Sizes, met.Phase.U),
                }
            );

    private Errors Greater(Errors norms, double[] x)
    {
        var model = Stepper.Model;
        var medium = model.Body.Medium;
        var onSolid = Vectors.Copy(x);
        medium.Parts.FillAbsent(onSolid, double.NaN);
        return new Errors(
            Math.Max(norms.Energy, Math.Sqrt(Math.Max(0, model.Dot(x, model.Stiffness(x, Stepper.Executor))))),
            Math.Max(norms.L2, Norms.L2(medium, onSolid)),
            Math.Max(norms.Nodal, Math.Sqrt(model.Dot(x, x)))
        );
    }
}
