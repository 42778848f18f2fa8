using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>
/// The processes that share a solve, as one of them sees them. Every rank must make the same calls on the pipeline, in
/// the same order and from one thread at a time. One process is the same code with one rank.
/// </summary>
public abstract class Ranks
{
    private protected Ranks() { }

    /// <summary>This process alone.</summary>
    public static Ranks Alone { get; } = new Single();

    /// <summary>This rank's number, from 0.</summary>
    public abstract int Index { get; }

    /// <summary>The number of ranks.</summary>
    public abstract int Count { get; }

    /// <summary>How many ranks, this one included, share its machine's memory.</summary>
    internal virtual int OnThisMachine => Count;

    /// <summary>How many ranks, this one included, may run on the same cores.</summary>
    internal virtual int OnTheseCores => Count;

    internal bool IsFirst => Index == 0;

    /// <summary>
    /// Runs <paramref name="work"/> with the ranks that <c>mpirun</c> or <c>srun</c> started, and then leaves MPI. With no
    /// launcher it gets <see cref="Alone"/>, and no MPI is loaded. If one rank throws, let its process end: the launcher then ends the others.
    /// </summary>
    /// <returns>The work's result, or a fault if there is a launcher but no MPI library that belongs to it.</returns>
    public static Fin<T> Launched<T>(Func<Ranks, T> work) => MpiRanks.Run(work);

    /// <summary>Ends every rank at once, when this one cannot go on and the others would wait for it.</summary>
    internal virtual void Abort(int exitCode) { }

    /// <summary>Replaces each value by its sum, or its greatest, over the ranks.</summary>
    internal abstract void Reduce(Span<double> values, Reduction reduction);

    /// <summary>Joins every rank's bytes, in the order of the ranks. <paramref name="lengths"/> says how many each has.</summary>
    internal abstract void Gather(ReadOnlySpan<byte> own, ReadOnlySpan<int> lengths, Span<byte> all);

    /// <summary>Sends to the rank <paramref name="step"/> further on and receives from the one as far back, where there are such.</summary>
    internal abstract void Shift(int step, ReadOnlySpan<byte> sent, Span<byte> received);

    private sealed class Single : Ranks
    {
        public override int Index => 0;

        public override int Count => 1;

        internal override void Reduce(Span<double> values, Reduction reduction) { }

        internal override void Gather(ReadOnlySpan<byte> own, ReadOnlySpan<int> lengths, Span<byte> all) =>
            own.CopyTo(all);

        internal override void Shift(int step, ReadOnlySpan<byte> sent, Span<byte> received) { }
    }
}
