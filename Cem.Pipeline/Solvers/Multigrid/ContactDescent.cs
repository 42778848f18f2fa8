using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Numerics.Multigrid;

namespace Cem.Pipeline.Solvers;

/// <summary>The bounds sign·(v − gap) ≤ 0 on some nodes. A sign of zero bounds nothing.</summary>
internal sealed record Obstacle(int[] Nodes, double[] Gaps, double[] Signs);

/// <summary>The state of the contact nodes after some steps for one active set.</summary>
/// <param name="Values">v.</param>
/// <param name="Forces">b − A·v.</param>
/// <param name="Error">The estimated relative error for this set; null if the steps broke off because it is wrong.</param>
internal sealed record ContactIterate(double[] Values, double[] Forces, double? Error)
{
    /// <summary>Whether the contact conditions hold, so that this is the solution.</summary>
    public bool IsFeasible { get; init; }
}

/// <summary>
/// One run of conjugate gradients through a sequence of active sets. A set that is seen to be wrong is not solved to
/// the end, and the next goes on from where it stopped. It owns its vectors, and serves one solve at a time.
/// Every choice rests on sums over all the ranks, so that all take the same steps; <c>RankProperties</c> checks that.
/// </summary>
internal sealed class ContactDescent(Hierarchy hierarchy, Executor executor)
{
    /// <summary>A set is judged once a step has shrunk to this share of its first.</summary>
    private const double Shrinking = 0.5;

    /// <summary>The share of the tolerance that may go to the steps not taken. The shares add up in squares.</summary>
    private const double MainShare = 0.85;

    /// <summary>The share of the tolerance that may go to each lesser source of error.</summary>
    private const double MinorShare = 0.25;

    /// <summary>Forces that are still off when the error is this far below what is allowed are off by rounding.</summary>
    private const double FarBelow = 1e-4;

    /// <summary>A function with less than this share of a rough one's energy norm is constant, to rounding.</summary>
    private const double Flatness = 1e-7;

    /// <summary>Where contact accounts for less than this share of the norm, the tolerance shrinks in proportion.</summary>
    private const double UsualContactShare = 0.1;

    /// <summary>It shrinks by no more than this, since contact that only grazes has no size to be measured against.</summary>
    private const double LeastContactShare = 1e-5;

    /// <summary>Below this <see cref="Hierarchy.Amplification"/>, forces are good enough to judge a set by if u is.</summary>
    private const double MildAmplification = 1e5;

    /// <summary>Without stiff grains, the error of the forces is within this many times the last step.</summary>
    private const double UsualImbalance = 3;

    /// <summary>Each fresh residual gains many digits, unless double precision has run out.</summary>
    private const int MostRefreshes = 3;

    /// <summary>The norm of u costs a pass, so far from the end it is renewed only once in this many steps.</summary>
    private const int NormInterval = 4;

    private readonly FlexibleGradients descent = new(hierarchy, executor);
    private readonly List<int> activeNodes = [];
    private readonly List<double> activeSigns = [];
    private Obstacle obstacle = new([], [], []);
    private double level;

    /// <summary>The cycles so far, over all loads.</summary>
    public int Cycles => descent.Cycles;

    /// <summary>v, until the next step changes it.</summary>
    public ScaledVector Values => descent.Values;

    /// <summary>Hears, after a cycle, how many times the error still exceeds what is allowed.</summary>
    public Action<double>? Progress { get; init; }

    /// <summary>Starts on a load. It may be called again, for another load and other gaps on the same nodes.</summary>
    /// <param name="load">b, which must not change until the next start.</param>
    /// <param name="bounds">The contact nodes and their bounds.</param>
    /// <param name="guess">The first v.</param>
    /// <param name="offset">u − v, which the norm of u needs.</param>
    [MethodImpl(Jit.Hot)]
    public void Start(double[] load, Obstacle bounds, Guess guess, double offset = 0)
    {
        obstacle = bounds;
        level = offset;
        var indentation = 0.0;
        for (var i = 0; i < obstacle.Nodes.Length; i++)
            indentation = Math.Max(indentation, -obstacle.Signs[i] * obstacle.Gaps[i]);
        descent.Start(load, guess, indentation);
    }

    /// <summary>Takes steps with v at the gap on the active nodes.</summary>
    /// <param name="active">The set.</param>
    /// <param name="tolerance">The relative error in the energy norm at which to stop.</param>
    /// <param name="mayBreakOff">Whether to stop early if the set is wrong.</param>
    public ContactIterate Solve(ReadOnlySpan<bool> active, double tolerance, bool mayBreakOff)
    {
        Hold(active);
        var steps = descent.Steps;
        var allowed = double.PositiveInfinity;
        var refreshes = 0;
        for (var step = 1; ; step++)
        {
            descent.Step();
            if (!double.IsFinite(steps.Last))
                return Read(double.PositiveInfinity);
            if (double.IsInfinity(descent.Error) && !steps.HasStalled)
                continue;
            if (step % NormInterval == 0 || descent.Error <= 2 * allowed)
                allowed = tolerance * Focused(Scale());
            Progress?.Invoke(descent.Error / allowed);
            var hasDrifted = descent.Drift > MinorShare * allowed && descent.Error <= Math.Max(allowed, descent.Drift);
            if (hasDrifted && refreshes++ < MostRefreshes)
                descent.Refresh();
            else if (Finished(tolerance, allowed) is { } finished)
                return finished;
            else if (mayBreakOff && steps.Last <= Shrinking * steps.First && IsSurelyWrong(allowed))
                return Read(error: null);
        }
    }

    /// <summary>The iterate, if both u and the forces are as good as they need be, or as they can be.</summary>
    private ContactIterate? Finished(double tolerance, double allowed)
    {
        var hasStalled = descent.Steps.HasStalled;
        if (descent.Error > MainShare * allowed && !hasStalled)
            return null;
        var imbalance = Imbalance();
        var (lostForce, heldForce) = descent.Balance();
        var allowedForce = heldForce > 0 ? tolerance * heldForce : double.PositiveInfinity;
        var hasGoodForces = imbalance <= MainShare * allowed && lostForce <= allowedForce;
        var isFarBelow = descent.Error * Math.Sqrt(hierarchy.Amplification) < FarBelow * allowed;
        if (!hasGoodForces && !hasStalled && !isFarBelow)
            return null;
        var unsolved = Math.Max(descent.Error, imbalance);
        var violation = Penetration() + Pull();
        return violation > MinorShare * allowed || PullingForce() > allowedForce && !isFarBelow
            ? Read(Relative(double.Hypot(unsolved, descent.Drift)))
            : Feasible(Read(Relative(double.Hypot(unsolved, descent.Drift + violation))));
    }

    private bool IsSurelyWrong(double allowed)
    {
        var pull = Pull();
        if (Penetration() + pull <= MinorShare * allowed)
            return false;
        return pull == 0
            || hierarchy.Amplification < MildAmplification
            || Imbalance() <= Math.Max(Math.Max(allowed, pull), UsualImbalance * descent.Steps.Last);
    }

    /// <summary>What errors are relative to: the norm of u, unless u is constant on each part.</summary>
    private double Scale()
    {
        var norm = descent.Norm(level);
        var isClearOfRounding = norm > Math.Sqrt(Flatness) * descent.GreatestStep;
        return isClearOfRounding ? norm : Math.Max(norm, Flatness * descent.Resolve().Rough);
    }

    /// <summary>Weak pores under a source can hold nearly all the energy, which then says little of the contact.</summary>
    private double Focused(double norm)
    {
        var contact = Pressure() + Pull() + Penetration();
        return contact == 0 ? norm : Math.Clamp(contact / UsualContactShare, LeastContactShare * norm, norm);
    }

    private double Relative(double error)
    {
        var norm = descent.Norm(level);
        var resolution = descent.Resolve();
        var flat = Flatness * resolution.Rough;
        if (norm > flat)
            return double.Hypot(error, resolution.Rounding) / norm;
        return error == 0 ? 0 : error / flat;
    }

    private double Imbalance() => descent.Imbalance(CollectionsMarshal.AsSpan(activeNodes));

    private double Pull() => Response(direction: -1);

    private double Pressure() => Response(direction: 1);

    private double Response(double direction) =>
        descent.Response(CollectionsMarshal.AsSpan(activeNodes), CollectionsMarshal.AsSpan(activeSigns), direction);

    [MethodImpl(Jit.Hot)]
    private double PullingForce()
    {
        var sum = 0.0;
        for (var i = 0; i < activeNodes.Count; i++)
            sum += Math.Max(0, -activeSigns[i] * descent.Force(activeNodes[i]));
        return hierarchy.Halo.Ranks.Sum(sum);
    }

    [MethodImpl(Jit.Hot)]
    private double Penetration()
    {
        var beyond = new List<int>();
        var gaps = new List<double>();
        for (var i = 0; i < obstacle.Nodes.Length; i++)
            if (obstacle.Signs[i] * (descent.Value(obstacle.Nodes[i]) - obstacle.Gaps[i]) > 0)
            {
                beyond.Add(obstacle.Nodes[i]);
                gaps.Add(obstacle.Gaps[i]);
            }
        return descent.Distance(beyond, gaps);
    }

    [MethodImpl(Jit.Hot)]
    private void Hold(ReadOnlySpan<bool> active)
    {
        var toggled = new List<int>();
        var moved = new List<int>();
        var targets = new List<double>();
        activeNodes.Clear();
        activeSigns.Clear();
        for (var i = 0; i < active.Length; i++)
        {
            var node = obstacle.Nodes[i];
            if (active[i] != descent.IsHeld(node))
                toggled.Add(node);
            if (!active[i])
                continue;
            activeNodes.Add(node);
            activeSigns.Add(obstacle.Signs[i]);
            if (descent.Value(node) == obstacle.Gaps[i])
                continue;
            moved.Add(node);
            targets.Add(obstacle.Gaps[i]);
        }
        descent.Toggle(toggled);
        descent.Move(moved, targets);
    }

    [MethodImpl(Jit.Hot)]
    private ContactIterate Read(double? error)
    {
        var values = new double[obstacle.Nodes.Length];
        var forces = new double[values.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = descent.Value(obstacle.Nodes[i]);
            forces[i] = descent.Force(obstacle.Nodes[i]);
        }
        return new ContactIterate(values, forces, error);
    }

    /// <summary>Drops violations that are far below the tolerance: to chase them would flip nodes that only graze.</summary>
    [MethodImpl(Jit.Hot)]
    private ContactIterate Feasible(ContactIterate iterate)
    {
        for (var i = 0; i < obstacle.Nodes.Length; i++)
        {
            if (obstacle.Signs[i] * (iterate.Values[i] - obstacle.Gaps[i]) > 0)
                iterate.Values[i] = obstacle.Gaps[i];
            if (obstacle.Signs[i] * iterate.Forces[i] < 0)
                iterate.Forces[i] = 0;
        }
        return iterate with { IsFeasible = true };
    }
}
