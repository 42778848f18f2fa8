using Cem.Domain;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Properties;

/// <summary>Measures nodal values against a problem. Each check says what is wrong, or gives null; NaN belongs where u is not defined.</summary>
internal sealed class Audit(Problem problem)
{
    /// <summary>What rounding may do to a value of u, relative to the greatest.</summary>
    private const double ValueRounding = 1e-10;

    /// <summary>What it may do to an entry of Au, relative to the greatest of A times the greatest of u.</summary>
    private const double ForceRounding = 1e-12;

    private readonly Textbook textbook = new(problem);

    /// <summary>u = g on the Dirichlet nodes, and u ≤ gap on the contact nodes.</summary>
    public string? Infeasibility(double[] given)
    {
        foreach (var (node, value) in given.Index())
            if (textbook.Absent.Contains(node) ? !double.IsNaN(value) : !double.IsFinite(value))
                return $"u is {value} at {Place(node)}, which {(textbook.Absent.Contains(node) ? "nothing holds" : "is solid")}";
        var u = Defined(given);
        var slack = Slack(u);
        foreach (var (node, value) in textbook.Dirichlet)
            if (Math.Abs(u[node] - value) > slack)
                return $"u misses its Dirichlet value by {u[node] - value:g3} at {Place(node)}";
        foreach (var (node, gap) in textbook.Gaps)
            if (u[node] - gap > slack)
                return $"u penetrates the obstacle by {u[node] - gap:g3} at {Place(node)}";
        foreach (var (node, floor) in textbook.Floors)
            if (floor - u[node] > slack)
                return $"u passes its lower bound by {floor - u[node]:g3} at {Place(node)}";
        return null;
    }

    /// <summary>
    /// The force b − Au is 0, or positive where u touches. An error e moves the force at node i by at most
    /// √A_ii ‖e‖_A, which is the room that a relative energy error of <paramref name="allowance"/> gets.
    /// </summary>
    public string? Imbalance(double[] given, double allowance)
    {
        var u = Defined(given);
        var values = Vector<double>.Build.Dense(u);
        var forces = textbook.Load - textbook.Matrix * values;
        var error = allowance * EnergyNorm(values);
        var rounding = ForceRounding * textbook.Matrix.Diagonal().Maximum() * values.InfinityNorm();
        var touching = Touching(u);
        var slack = Slack(u);
        foreach (var node in Enumerable.Range(0, u.Length).Except([.. textbook.Dirichlet.Keys, .. textbook.Absent]))
        {
            var room = Math.Sqrt(textbook.Matrix[node, node]) * error + rounding;
            var isAtGap = touching.Contains(node);
            var isAtFloor = textbook.Floors.TryGetValue(node, out var floor) && u[node] <= floor + slack;
            if ((forces[node] <= room || isAtGap) && (forces[node] >= -room || isAtFloor))
                continue;
            return isAtGap || isAtFloor
                ? $"the obstacle pulls with a force of {Math.Abs(forces[node]):g3} at {Place(node)}"
                : $"a force of {forces[node]:g3} is out of balance at {Place(node)}";
        }
        return null;
    }

    /// <summary>The energy error against the fine-grid solution is at most <paramref name="allowance"/>, relatively.</summary>
    public string? Inaccuracy(double[] given, double allowance)
    {
        var u = Defined(given);
        var exact = ReferenceSolver.Solve(textbook, guess: Touching(u));
        var error = EnergyNorm(Vector<double>.Build.Dense(u) - exact);
        var size = EnergyNorm(exact);
        var rounding = Math.Sqrt(textbook.Matrix.Diagonal().Maximum()) * Slack([.. exact]);
        return error <= allowance * size + rounding
            ? null
            : $"the relative energy error is {error / size:g3}, above {allowance:g3}";
    }

    private double[] Defined(double[] u) => [.. u.Select((value, node) => textbook.Absent.Contains(node) ? 0 : value)];

    private static double Slack(double[] u) => ValueRounding * u.Max(Math.Abs);

    private HashSet<int> Touching(double[] u)
    {
        var slack = Slack(u);
        return [.. textbook.Gaps.Keys.Where(node => u[node] >= textbook.Gaps[node] - slack)];
    }

    private double EnergyNorm(Vector<double> v) => Math.Sqrt(Math.Abs(v * (textbook.Matrix * v)));

    private string Place(int node)
    {
        var (x, y, z) = problem.Grid.Position(node);
        return problem.Grid.Dimension == 3 ? $"({x:g4}, {y:g4}, {z:g4})" : $"({x:g4}, {y:g4})";
    }
}
