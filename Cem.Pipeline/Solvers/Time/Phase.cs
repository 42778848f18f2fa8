using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Solvers;

/// <summary>The state after a step, in a model's coordinates: all that the next step needs.</summary>
internal sealed record Phase
{
    /// <summary>The number of steps taken.</summary>
    public required int Index { get; init; }

    public required double Time { get; init; }

    public required double[] U { get; init; }

    /// <summary>v if there is a density, else the last increment over τ.</summary>
    public required double[] Rate { get; init; }

    /// <summary>A·u.</summary>
    public required double[] ElasticForce { get; init; }

    /// <summary>M·v if there is a density, else C times the rate.</summary>
    public required double[] Momentum { get; init; }

    /// <summary>b(t), which only the trapezoidal rule keeps.</summary>
    public required double[] Load { get; init; }

    /// <summary>The boundary with the gaps of this time, and the bounds that were enforced.</summary>
    public required BoundaryData Gaps { get; init; }

    /// <summary>u and λ at the contact nodes. λ includes the impulse of the stop.</summary>
    public required ContactState Contact { get; init; }

    /// <summary>The stationary problem that led here; null at the start.</summary>
    public SolvedStep? Step { get; init; }

    /// <summary>The sum of λ × area.</summary>
    public double ContactForce
    {
        [MethodImpl(Jit.Hot)]
        get
        {
            var force = 0.0;
            for (var i = 0; i < Gaps.Contact.Length; i++)
                force += Contact.Lambda[i] * Gaps.Contact[i].Area;
            return force;
        }
    }
}

/// <summary>A step's solution, with the u and the rate from which it started.</summary>
internal sealed record SolvedStep(Increment Increment, double[] U, double[] Rate);
