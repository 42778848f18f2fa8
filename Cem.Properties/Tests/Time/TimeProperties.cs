using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Generators;
using Cem.Properties.Tests.Support;
using FsCheck.Xunit;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Time;

/// <summary>What every run in time must satisfy, on generated problems.</summary>
[Properties(Arbitrary = [typeof(Scenarios)])]
public class TimeProperties
{
    /// <summary>The matrices are the textbook's and the scheme is written out for u, so nothing is shared with the solver.</summary>
    [SeededProperty(25)]
    public void EveryFineStepSolvesItsSchemeWithTheContactConditions(Scenario scenario, bool hasDensity)
    {
        // The textbook leaves out what nothing holds, so one side is tied down.
        var held = scenario.Sides with { YMax = scenario.Seed % 2 == 0 ? SideKind.Robin : SideKind.Dirichlet };
        var problem = (scenario with { Width = 3, Porosity = 0, Sides = held }).Moving(hasDensity, steps: 5);
        var time = problem.Time!;
        var tau = time.End / time.Steps;
        var c = Motions.Lumped(problem.Grid, time.Capacity);
        var m = Motions.Lumped(problem.Grid, time.Density);
        Textbook At(int step) => new(Cem.Pipeline.Solvers.Body.Frozen(problem, step * tau));
        var earlier = At(0);
        var u = earlier.Load.Map(_ => 0.0);
        var before = u;
        var v = u;
        foreach (var state in scenario.Fine.States(problem))
        {
            var book = At(state.Step);
            var next = u.MapIndexed((node, _) => state.U[node], MathNet.Numerics.LinearAlgebra.Zeros.Include);
            var stopped = u.MapIndexed((node, _) => state.Velocity[node], MathNet.Numerics.LinearAlgebra.Zeros.Include);
            var free = 2 * (next - u) / tau - v;
            var rate = state.Step == 1 ? (next - u) / tau : (3 * next - 4 * u + before) / (2 * tau);
            var elastic = hasDensity
                ? (book.Load + earlier.Load - book.Matrix * (next + u)) / 2
                : book.Load - book.Matrix * next;
            double Force(int node, double velocity) =>
                elastic[node]
                - (
                    hasDensity
                        ? (m[node] * (velocity - v[node]) + c[node] * (next[node] - u[node])) / tau
                        : c[node] * rate[node]
                );
            var size = next.AbsoluteMaximum();
            double Rounding(int node) =>
                1e-9 * size * (book.Matrix[node, node] + c[node] / tau + m[node] / (tau * tau));
            for (var node = 0; node < next.Count; node++)
            {
                if (book.Dirichlet.TryGetValue(node, out var value))
                    Assert.Equal(value, next[node], 1e-14);
                else if (!book.Gaps.TryGetValue(node, out var gap) || next[node] < gap - 1e-10 * size)
                    Assert.InRange(Math.Abs(Force(node, free[node])), 0, Rounding(node));
                else
                {
                    Assert.InRange(next[node] - gap, -1e-10 * size, 1e-10 * size);
                    Assert.True(Force(node, free[node]) >= -Rounding(node));
                }
            }
            foreach (var (i, (node, area, gap)) in state.ContactNodes.Index())
            {
                Assert.Equal(Force(node, stopped[node]), state.Contact.Lambda[i] * area, Rounding(node));
                if (hasDensity && state.Contact.Active[i])
                    Assert.Equal((gap - earlier.Gaps[node]) / tau, stopped[node], 1e-9 * size / tau);
            }
            (before, u) = (u, next);
            v = stopped;
            earlier = book;
        }
    }

    [SeededProperty(25)]
    public void EveryReducedStepKeepsTheContactConditions(Scenario scenario, bool hasDensity)
    {
        foreach (var state in scenario.Multiscale.States(scenario.Moving(hasDensity, steps: 12)))
        {
            var size = state.U.Greatest();
            var forces = state.Phase.Step!.Increment.Contact.Lambda;
            var nodal = state.Model.Nodal(state.Phase.U, Executor.Sequential);
            Assert.Equal(Termination.Converged, state.Outcome);
            Close(state.U, nodal, 1e-9);
            foreach (var (i, node) in state.ContactNodes.Index())
            {
                Assert.True(nodal[node.Node] <= node.Gap + 1e-9 * size);
                Assert.True(forces[i] >= -1e-7 * forces.Greatest());
                Assert.True(forces[i] == 0 || Math.Abs(nodal[node.Node] - node.Gap) <= 1e-9 * size);
            }
        }
    }

    [SeededProperty(30)]
    public void WithNoLoadAndAFixedGapTheEnergyNeverRises(Scenario scenario, bool reduced)
    {
        var problem = scenario.Moving(hasDensity: true, steps: 40);
        var length = problem.Grid.Size.Max();
        var unloaded = problem with
        {
            Source = 0,
            Boundary =
            [
                .. problem.Boundary.Select(piece =>
                    piece with
                    {
                        Value = piece.Kind == BoundaryKind.Contact ? 0.01 * length : 0,
                    }
                ),
            ],
            Time = problem.Time! with { Velocity = Field.Of((x, y) => 1 + Math.Sin((9 * x + 5 * y) / length)) },
        };
        var states = (reduced ? scenario.Multiscale : scenario.Fine).States(unloaded);
        var energies = Array.ConvertAll(states, state => state.Figures.Energy);
        Assert.True(energies[0] > 0);
        for (var i = 1; i < energies.Length; i++)
            Assert.InRange(energies[i], 0, energies[i - 1] + 1e-7 * energies[0]);
    }

    [SeededProperty(6)]
    public void SmoothSolutionsConvergeAtSecondOrder(Scenario scenario, bool hasDensity)
    {
        Solution With(int steps)
        {
            var problem = (scenario with { Porosity = 0, Decades = 1 }).Moving(hasDensity, steps);

            // The steps must resolve the slowest modes, which the height decides.
            var end = Math.Pow(problem.Grid.Size[1], hasDensity ? 1 : 2) / 2;
            return scenario
                .Fine.Solve(
                    problem with
                    {
                        Source = Field.InTime(new TimeTerm(time => Math.Pow(time / end, 4), scenario.Problem.Source)),
                        Boundary = [BoundaryPiece.Dirichlet(Side.YMax, 0)],
                        Time = problem.Time! with { End = end, Frames = 4 },
                    }
                )
                .Value();
        }
        var exact = With(1024);
        Assert.InRange(Math.Log2(With(64).FrameError(exact) / With(128).FrameError(exact)), 1.7, 2.3);
    }

    [SeededProperty(20)]
    public void DiffusionTendsToTheStationaryAnswer(Scenario scenario)
    {
        var problem = scenario.Problem;
        var length = problem.Grid.Size.Max();
        var settled = problem with
        {
            Time = new Evolution(1e4 * length * length, 30) { Capacity = 1, Initial = -0.05 },
        };
        Close(scenario.Fine.Solve(problem).Value().U, scenario.Fine.Solve(settled).Value().U, 1e-6);
    }

    [SeededProperty(20)]
    public void ALoadHistoryIsASequenceOfStationaryProblems(Scenario scenario)
    {
        var problem = scenario.Problem;
        var growing = Field.InTime(new TimeTerm(time => 1 + time, problem.Source));
        foreach (var state in scenario.Fine.States(problem with { Source = growing, Time = new Evolution(1, 3) }))
        {
            var stationary = scenario.Fine.Solve(problem with { Source = growing.AtTime(state.Figures.Time) }).Value();
            Close(stationary.U, state.U, 1e-7);
            Assert.Equal(stationary.ContactForce, state.Figures.ContactForce, 1e-5 * (stationary.ContactForce + 1e-3));
        }
    }

    [SeededProperty(20)]
    public void TheMomentumOfAFreeBodyBalancesTheImpulse(Scenario scenario, bool reduced, bool isLower)
    {
        var problem = scenario.Moving(hasDensity: true, steps: 20);
        var length = problem.Grid.Size.Max();
        var sign = isLower ? -1 : 1;
        var gap = Field.Of((x, _) => sign * 0.1 * (length + x));
        var flight = problem with
        {
            Source = 0,
            Boundary = [BoundaryPiece.Contact(Side.YMin, gap) with { Bound = isLower ? Bound.Lower : Bound.Upper }],
            Time = problem.Time! with { Capacity = 0, Velocity = sign },
        };
        var mass = Motions.Lumped(problem.Grid, flight.Time!.Density);
        var impulse = 0.0;
        foreach (var state in (reduced ? scenario.Multiscale : scenario.Fine).States(flight))
        {
            impulse += state.Figures.ContactForce * flight.Time.End / flight.Time.Steps;
            Assert.Equal(
                mass.Sum() - impulse,
                sign * mass.Select((m, node) => m * state.Velocity[node]).Sum(),
                1e-4 * mass.Sum()
            );
        }
        Assert.True(impulse > 0.1 * mass.Sum());
    }

    [SeededProperty(12)]
    public void MultigridMeetsItsToleranceOverTheWholeRun(Scenario scenario, bool hasDensity)
    {
        var problem = scenario.Moving(hasDensity, steps: 30);
        var solution = scenario.Using(Solver.Multigrid).Solve(problem).Value();
        Assert.True(solution.Converged);
        Assert.InRange(solution.FrameError(scenario.Fine.Solve(problem).Value()), 0, 1e-4);
    }

    /// <summary>The runs are long enough that the estimate cannot simply repeat them on the fine grid.</summary>
    [SeededProperty(6)]
    public void TheSpaceEstimateIsWithinTwoForDiffusionAndThreeForWaves(Scenario scenario, bool hasDensity)
    {
        var problem = scenario.Moving(hasDensity, steps: 400);
        var pipeline = scenario.Multiscale with { Method = scenario.Method with { Estimate = true, Compare = true } };
        var solution = pipeline.Solve(problem).Value();
        var error = solution.Comparison!.Errors.Energy;
        var factor = hasDensity ? 3 : 2;
        Assert.InRange(solution.ErrorEstimate!.Value, error / factor - 1e-6, error * factor + 1e-6);
    }

    [SeededProperty(12)]
    public void ARunGoesOnFromAStateAndOnAnyThreadsToTheLastBit(Scenario scenario, bool hasDensity, byte solver)
    {
        var problem = scenario.Moving(hasDensity, steps: 8);
        var pipeline = scenario.Using((Solver)(solver % 3));
        var states = pipeline.States(problem);
        var resumed = (pipeline with { Memo = new Memo(0), Executor = Executor.Threads(3) })
            .EvolveFrom(problem, states[2])
            .Select(state => state.Value())
            .ToArray();
        Assert.Equal([4, 5, 6, 7, 8], resumed.Select(state => state.Step));
        Assert.Equal<double>(states[^1].U, resumed[^1].U);
        Assert.Equal(states[^1].Contact, resumed[^1].Contact);
    }
}
