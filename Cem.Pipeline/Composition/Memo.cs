using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>
/// Remembers the results of stages by their inputs. Threads that ask for the same result wait for one computation.
/// When it is over capacity it forgets what was used longest ago; a solve under way keeps what it needs by itself.
/// </summary>
/// <param name="capacity">The most bytes to hold; 0 remembers nothing.</param>
public sealed class Memo(long capacity)
{
    // Bounds what the sizes leave out: keys, and results too small to count.
    private const int MostEntries = 128;

    private readonly List<Entry> entries = [];

    /// <summary>A memo that may hold a quarter of the machine's memory.</summary>
    public Memo()
        : this(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4) { }

    /// <summary>About how many bytes the remembered results hold.</summary>
    public long Bytes
    {
        get
        {
            lock (entries)
            {
                var bytes = 0L;
                foreach (var entry in entries)
                    bytes += entry.Value?.Bytes ?? 0;
                return bytes;
            }
        }
    }

    /// <summary>Faults and cancellations are not remembered.</summary>
    internal Fin<T> Get<T>(string stage, object key, Func<Fin<T>> compute)
        where T : class, ISized
    {
        Entry entry;
        lock (entries)
        {
            entry = entries.Find(known => known.Matches(stage, key)) ?? new Entry(stage, key);
            entries.Remove(entry);
            entries.Add(entry);
        }
        try
        {
            lock (entry)
                return entry.Value is T known ? known : compute().Map(value => (T)(entry.Value = value));
        }
        finally
        {
            lock (entries)
                if (entry.Value is null)
                    entries.Remove(entry);
            Trim(capacity);
        }
    }

    internal bool Knows(string stage, object key)
    {
        lock (entries)
            return entries.Exists(entry => entry.Value is not null && entry.Matches(stage, key));
    }

    internal void Forget(string stage, object key)
    {
        lock (entries)
            entries.RemoveAll(entry => entry.Matches(stage, key));
    }

    /// <summary>The result of this stage that was used last, from which a new one may take over unchanged parts.</summary>
    internal T? Latest<T>(string stage)
        where T : class
    {
        lock (entries)
            return entries.FindLast(entry => entry.Stage == stage && entry.Value is T)?.Value as T;
    }

    /// <summary>Forgets results until they fit both the capacity and this limit.</summary>
    internal void Trim(long limit)
    {
        lock (entries)
            while (
                entries.Count > 0 && (entries.Count > MostEntries || Bytes > Math.Min(limit, capacity) || capacity == 0)
            )
                entries.RemoveAt(0);
    }

    private sealed class Entry(string stage, object key)
    {
        public string Stage => stage;

        public ISized? Value { get; set; }

        public bool Matches(string otherStage, object otherKey) => stage == otherStage && key.Equals(otherKey);
    }
}
