using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Cem.Pipeline;
using Cem.Pipeline.Numerics;

namespace Cem.Properties.Tests.Support;

/// <summary>Ranks that are threads of this process. Unlike MPI, they notice when two make different calls or one waits for ever.</summary>
internal sealed class ThreadRanks(
    int index,
    BlockingCollection<ThreadRanks.Message>[,] channels,
    CancellationToken failure
) : Ranks
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public override int Index => index;

    public override int Count => channels.GetLength(0);

    public static T[] Run<T>(int count, Func<Ranks, T> work)
    {
        var channels = new BlockingCollection<Message>[count, count];
        for (var pair = 0; pair < count * count; pair++)
            channels[pair / count, pair % count] = [];
        using var failure = new CancellationTokenSource();
        T Guarded(int index)
        {
            try
            {
                return work(new ThreadRanks(index, channels, failure.Token));
            }
            catch (Exception exception) when (exception is not OperationCanceledException)
            {
                failure.Cancel();
                throw;
            }
        }
        var tasks = Enumerable
            .Range(0, count)
            .Select(index =>
                Task.Factory.StartNew(
                    () => Guarded(index),
                    failure.Token,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
            );
        return Task.WhenAll(tasks).GetAwaiter().GetResult();
    }

    internal override void Reduce(Span<double> values, Reduction reduction)
    {
        var all = FromAll($"{reduction} of {values.Length}", MemoryMarshal.AsBytes(values));
        for (var i = 0; i < values.Length; i++)
        {
            var entry = i * sizeof(double);
            var each = all.Select(bytes => BitConverter.ToDouble(bytes, entry));
            values[i] = reduction == Reduction.Sum ? each.Sum() : each.Max();
        }
    }

    internal override void Gather(ReadOnlySpan<byte> own, ReadOnlySpan<int> lengths, Span<byte> all)
    {
        foreach (var bytes in FromAll($"gather {all.Length}", own))
        {
            bytes.CopyTo(all);
            all = all[bytes.Length..];
        }
    }

    internal override void Shift(int step, ReadOnlySpan<byte> sent, Span<byte> received)
    {
        if (Index + step >= 0 && Index + step < Count)
            channels[Index, Index + step].Add(new("shift", sent.ToArray()));
        if (Index - step < 0 || Index - step >= Count)
            return;
        var bytes = Receive(Index - step, "shift");
        Assert.Equal(received.Length, bytes.Length);
        bytes.CopyTo(received);
    }

    private byte[][] FromAll(string call, ReadOnlySpan<byte> own)
    {
        var message = new Message(call, own.ToArray());
        for (var rank = 0; rank < Count; rank++)
            channels[Index, rank].Add(message);
        return [.. Enumerable.Range(0, Count).Select(rank => Receive(rank, call))];
    }

    private byte[] Receive(int sender, string call)
    {
        Assert.True(
            channels[sender, Index].TryTake(out var message, (int)Patience.TotalMilliseconds, failure),
            $"rank {Index} waits for ever in {call}"
        );
        Assert.Equal(call, message.Call);
        return message.Bytes;
    }

    internal sealed record Message(string Call, byte[] Bytes);
}
