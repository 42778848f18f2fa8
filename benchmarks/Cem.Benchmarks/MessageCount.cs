using Cem.Cli.Commands;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Numerics;

namespace Cem.Benchmarks;

/// <summary>Passes every call on to other ranks, and counts the calls and their bytes.</summary>
internal sealed class MessageCount(Ranks ranks) : Ranks
{
    /// <summary>Makes the benchmark one rank of a job that solves a problem file and prints its counts.</summary>
    public const string Flag = "--count-messages";

    private long messages;
    private long sentBytes;
    private long reductions;
    private long gathers;
    private long gatheredBytes;

    public override int Index => ranks.Index;

    public override int Count => ranks.Count;

    public static void Print(string path) => Launched(ranks => new MessageCount(ranks).Solve(path)).ThrowIfFail();

    internal override void Reduce(Span<double> values, Reduction reduction)
    {
        reductions++;
        ranks.Reduce(values, reduction);
    }

    internal override void Gather(ReadOnlySpan<byte> own, ReadOnlySpan<int> lengths, Span<byte> all)
    {
        gathers++;
        gatheredBytes += all.Length;
        ranks.Gather(own, lengths, all);
    }

    internal override void Shift(int step, ReadOnlySpan<byte> sent, Span<byte> received)
    {
        messages += sent.IsEmpty ? 0 : 1;
        sentBytes += sent.Length;
        ranks.Shift(step, sent, received);
    }

    private Solution Solve(string path)
    {
        var problem = ProblemLoader.Load(path, [], []).ThrowIfFail().Runs[0].Problem;
        var pipeline = new ContactPipeline(new Method { Solver = Solver.Multigrid })
        {
            Ranks = this,
            Executor = Executor.Sequential,
        };
        var solution = pipeline.Solve(problem).ThrowIfFail();
        if (!IsFirst)
            return solution;
        double cycles = solution.Cycles!.Value;
        var layer = problem.Grid.NodeCount / (problem.Grid.Cells[^1] + 1);
        Table.Header(
            "A cycle: messages to a neighbour",
            "Their bytes ÷ the nodes of a layer",
            "Reductions",
            "Gathers",
            "kB a gather"
        );
        Table.Row(
            messages / cycles,
            sentBytes / cycles / layer,
            reductions / cycles,
            gathers / cycles,
            1e-3 * gatheredBytes / gathers
        );
        return solution;
    }
}
