using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Numerics;

internal enum Reduction
{
    Sum,
    Greatest,
}

/// <summary>What all ranks compute together. Each must call these at the same point, and each gets the same result.</summary>
internal static class Collectives
{
    public static double Sum(this Ranks ranks, double value)
    {
        ranks.Reduce(new Span<double>(ref value), Reduction.Sum);
        return value;
    }

    /// <summary>The greatest value. Among several ranks a NaN counts as infinite, since MPI may drop it.</summary>
    public static double Greatest(this Ranks ranks, double value)
    {
        var own = ranks.Count > 1 && double.IsNaN(value) ? double.PositiveInfinity : value;
        ranks.Reduce(new Span<double>(ref own), Reduction.Greatest);
        return own;
    }

    public static double Least(this Ranks ranks, double value) => -ranks.Greatest(-value);

    public static void ReduceToLeast(this Ranks ranks, Span<double> values)
    {
        foreach (ref var value in values)
            value = -value;
        ranks.Reduce(values, Reduction.Greatest);
        foreach (ref var value in values)
            value = -value;
    }

    public static bool Any(this Ranks ranks, bool holds) => ranks.Greatest(holds ? 1 : 0) > 0;

    public static bool All(this Ranks ranks, bool holds) => !ranks.Any(!holds);

    /// <summary>For each entry, whether it holds on some rank.</summary>
    public static bool[] Any(this Ranks ranks, bool[] flags)
    {
        if (ranks.Count == 1)
            return flags;
        var values = Array.ConvertAll(flags, flag => flag ? 1.0 : 0);
        ranks.Reduce(values, Reduction.Greatest);
        return Array.ConvertAll(values, value => value > 0);
    }

    /// <summary>The sum of a count over the ranks before each, and last over all.</summary>
    public static long[] Offsets(this Ranks ranks, long count)
    {
        var counts = new double[ranks.Count];
        counts[ranks.Index] = count;
        ranks.Reduce(counts, Reduction.Sum);
        var offsets = new long[ranks.Count + 1];
        for (var rank = 0; rank < ranks.Count; rank++)
            offsets[rank + 1] = offsets[rank] + (long)counts[rank];
        return offsets;
    }

    /// <summary>Every rank's values, one rank's after another's.</summary>
    public static T[] Joined<T>(this Ranks ranks, ReadOnlySpan<T> own)
        where T : unmanaged => [.. ranks.Joined(own, [])];

    /// <summary>The same, in a buffer that may serve again.</summary>
    public static Span<T> Joined<T>(this Ranks ranks, ReadOnlySpan<T> own, List<T> buffer)
        where T : unmanaged
    {
        var offsets = ranks.Offsets(own.Length);
        var lengths = new int[ranks.Count];
        for (var rank = 0; rank < lengths.Length; rank++)
            lengths[rank] = checked((int)(offsets[rank + 1] - offsets[rank]) * Unsafe.SizeOf<T>());
        CollectionsMarshal.SetCount(buffer, checked((int)offsets[^1]));
        var all = CollectionsMarshal.AsSpan(buffer);
        ranks.Gather(MemoryMarshal.AsBytes(own), lengths, MemoryMarshal.AsBytes(all));
        return all;
    }

    /// <summary>Every rank's items, one rank's after another's.</summary>
    public static List<T> Joined<T>(
        this Ranks ranks,
        IEnumerable<T> own,
        Action<BinaryWriter, T> write,
        Func<BinaryReader, T> read
    )
    {
        if (ranks.Count == 1)
            return [.. own];
        using var sent = new MemoryStream();
        using (var writer = new BinaryWriter(sent, Encoding.UTF8, leaveOpen: true))
            foreach (var item in own)
                write(writer, item);
        using var received = new MemoryStream(ranks.Joined<byte>(sent.ToArray()));
        using var reader = new BinaryReader(received);
        var all = new List<T>();
        while (received.Position < received.Length)
            all.Add(read(reader));
        return all;
    }

    /// <summary>Every text that any rank has, once.</summary>
    public static string[] Distinct(this Ranks ranks, IEnumerable<string> own) =>
        [.. ranks.Joined(own, (writer, text) => writer.Write(text), reader => reader.ReadString()).Distinct()];

    /// <summary>The result, unless some rank has a fault: then every rank gets that of the first such rank.</summary>
    public static Fin<T> Agree<T>(this Ranks ranks, Fin<T> result)
    {
        if (ranks.Count == 1 || ranks.All(result.IsSucc))
            return result;
        var first = ranks.Least(result.IsFail ? ranks.Index : ranks.Count);
        var messages = ranks.Distinct(ranks.Index == first ? Fault.Messages((Error)result) : []);
        return Fault.All(Array.ConvertAll(messages, Error.New));
    }
}
