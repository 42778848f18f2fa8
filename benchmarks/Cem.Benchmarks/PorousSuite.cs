using System.Text.Json.Nodes;

namespace Cem.Benchmarks;

/// <summary>The effective conductivity of a scan whose pores are voids, against runs in which they conduct a little.</summary>
internal sealed class PorousSuite(Options options, Processes processes, Samples samples)
{
    public void Run()
    {
        if (options.Stack is not { } stack)
        {
            Console.WriteLine("Needs --stack.");
            return;
        }
        Table.Header(
            "Axis",
            "Effective κ, voids",
            "With pores of 1e-8",
            "Solve, s",
            "÷ that with pores of 1e-3",
            "Cycles",
            "Cells left out"
        );
        foreach (var axis in "xyz")
        {
            Measurement WithPores(string kappa) => processes.Tool(samples.Across(stack, axis, kappa), [])[0];
            var voids = WithPores("0");
            Table.Row(
                axis,
                $"{Conductivity(voids.Summary):g6}",
                $"{Conductivity(WithPores("1e-8").Summary):g6}",
                voids.Solve,
                voids.Solve / WithPores("1e-3").Solve,
                voids.Cycles,
                voids.Summary["voids"]!["left_out"]!
            );
        }
    }

    private static double Conductivity(JsonNode summary) => (double)summary["effective_kappa"]!;
}
