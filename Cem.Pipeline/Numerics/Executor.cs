using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace Cem.Pipeline;

/// <summary>
/// Runs independent pieces of work. Every parallel loop goes through one of these, and every sum is taken in an
/// order that the executor cannot change, so results do not depend on it.
/// </summary>
public abstract class Executor
{
    /// <summary>Runs everything on the calling thread.</summary>
    public static Executor Sequential { get; } = new ThreadExecutor(1);

    /// <summary>Uses every core.</summary>
    public static Executor AllCores { get; } = new ThreadExecutor(Environment.ProcessorCount);

    /// <summary>Uses at most this many threads.</summary>
    public static Executor Threads(int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        return new ThreadExecutor(count);
    }

    /// <summary>How many pieces may run at once; it sizes the estimate of scratch memory.</summary>
    public abstract int Concurrency { get; }

    /// <summary>The executor for loops inside one of this executor's pieces.</summary>
    internal virtual Executor Inner => Sequential;

    /// <summary>The ranks among which a stage may share out its pieces of work.</summary>
    internal virtual Ranks Ranks => Ranks.Alone;

    /// <summary>Calls <paramref name="body"/> once for each index below <paramref name="count"/>, in any order.</summary>
    public abstract void For(int count, Action<int> body);

    /// <summary>The order-preserving parallel map.</summary>
    public T[] Map<T>(int count, Func<int, T> function)
    {
        var results = new T[count];
        For(count, index => results[index] = function(index));
        return results;
    }

    private sealed class ThreadExecutor(int threads) : Executor
    {
        public override int Concurrency => threads;

        public override void For(int count, Action<int> body)
        {
            var (next, run) = (0, Math.Clamp(count / 128 / threads, 1, 16));
            ExceptionDispatchInfo? failure = null;
            var helpers = new Task[Math.Max(0, Math.Min(threads, count) - 1)];
            for (var i = 0; i < helpers.Length; i++)
                helpers[i] = Task.Run(Work);
            Work();
            Task.WaitAll(helpers);
            failure?.Throw();

            // Indices go out in short runs: neighbouring patches then run together and share cached cells.
            [MethodImpl(Numerics.Jit.Hot)]
            void Work()
            {
                try
                {
                    for (int first; failure is null && (first = Interlocked.Add(ref next, run) - run) < count; )
                    for (var index = first; index < Math.Min(count, first + run); index++)
                        body(index);
                }
                catch (Exception exception)
                {
                    Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
                }
            }
        }
    }
}
