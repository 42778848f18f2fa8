using System.Runtime.InteropServices;

namespace Cem.Pipeline.Numerics;

/// <summary>How a value travels between ranks, as doubles.</summary>
/// <param name="Pack">The numbers of a value.</param>
/// <param name="Unpack">The value of an item from its numbers.</param>
internal sealed record Packing<T>(Func<T, ReadOnlySpan<double>> Pack, Func<int, ReadOnlySpan<double>, T> Unpack);

/// <summary>Independent pieces of work, of which each rank does a share and all get the results.</summary>
internal static class Shares
{
    /// <summary>The doubles that all ranks together send in one round: few enough to stay in the cache.</summary>
    private const int RoundLength = 1 << 16;

    /// <summary>Fills in the values of these items, and of any others that another rank lacks.</summary>
    public static void Compute<T>(
        T[] values,
        int[] lacking,
        Func<int, T> compute,
        Packing<T>? packing,
        Executor executor
    )
    {
        var ranks = executor.Ranks;
        if (ranks.Count == 1 || packing is null)
        {
            executor.For(lacking.Length, i => values[lacking[i]] = compute(lacking[i]));
            return;
        }

        // Neighbouring items go to one rank, as they share what they are computed from.
        int[] items = [.. ranks.Joined<int>(lacking).Distinct().Order()];
        int FirstOf(int rank) => (int)((long)rank * items.Length / ranks.Count);
        var own = items[FirstOf(ranks.Index)..FirstOf(ranks.Index + 1)];
        executor.For(own.Length, i => values[own[i]] = compute(own[i]));
        var message = new List<double>();
        var received = new List<double>();
        for (var next = 0; ranks.Any(next < own.Length); message.Clear())
        {
            for (; next < own.Length && message.Count < RoundLength / ranks.Count; next++)
            {
                var numbers = packing.Pack(values[own[next]]);
                message.Add(own[next]);
                message.Add(numbers.Length);
                message.AddRange(numbers);
            }
            Unpack(ranks.Joined<double>(CollectionsMarshal.AsSpan(message), received), own, values, packing);
        }
    }

    private static void Unpack<T>(ReadOnlySpan<double> received, int[] own, T[] values, Packing<T> packing)
    {
        while (!received.IsEmpty)
        {
            var item = (int)received[0];
            var numbers = received.Slice(2, (int)received[1]);
            if (Array.BinarySearch(own, item) < 0)
                values[item] = packing.Unpack(item, numbers);
            received = received[(2 + numbers.Length)..];
        }
    }
}
