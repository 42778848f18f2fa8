using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>Measures how well a function meets the contact conditions.</summary>
internal static class ContactConditions
{
    /// <summary>The sum of λ × area.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Force(DiscreteProblem problem, ContactState state)
    {
        var force = 0.0;
        for (var i = 0; i < state.Lambda.Length; i++)
            force += state.Lambda[i] * problem.Boundary.Contact[i].Area;
        return problem.Ranks.Sum(force);
    }

    /// <summary>The violations, each relative to the sizes of u and λ.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="state">The contact state that the solver gave.</param>
    /// <param name="v">u − level at every node.</param>
    /// <param name="uSize">The greatest |u|.</param>
    /// <param name="energyNorm">√(u·Au).</param>
    [MethodImpl(Jit.Hot)]
    public static Kkt Violations(
        DiscreteProblem problem,
        ContactState state,
        double[] v,
        double uSize,
        double energyNorm
    )
    {
        var nodes = problem.Boundary.Contact;

        // The state's λ is zero off the active set by definition, so complementarity asks the residual instead.
        var residual = Multipliers.Forces(problem, Multiplier.Residual, v);
        var penetration = 0.0;
        var pull = 0.0;
        var product = 0.0;
        var area = 0.0;
        for (var i = 0; i < nodes.Length; i++)
        {
            var excess = nodes[i].Penetration(state.U[i]);
            var clearance = Math.Min(1, Ratios.Relative(Math.Abs(excess), uSize));
            penetration = Math.Max(penetration, excess);
            pull = Math.Max(pull, -state.Lambda[i]);
            product = Math.Max(product, Math.Abs(residual[i]) / nodes[i].Area * clearance);
            area += nodes[i].Area;
        }

        // With little or no contact λ sets no scale. The flux density that the energy implies always does.
        var ranks = problem.Ranks;
        var lambdaSize = ranks.Greatest(Vectors.Magnitude(state.Lambda.AsSpan()));
        var fluxSize = Math.Max(lambdaSize, Ratios.Relative(energyNorm * energyNorm, uSize * ranks.Sum(area)));
        return new Kkt(
            Ratios.Relative(ranks.Greatest(penetration), uSize),
            Ratios.Relative(ranks.Greatest(pull), lambdaSize),
            Ratios.Relative(ranks.Greatest(product), fluxSize)
        );
    }
}
