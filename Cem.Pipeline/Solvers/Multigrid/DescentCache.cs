using System.Collections.Immutable;
using Cem.Pipeline.Numerics.Multigrid;

namespace Cem.Pipeline.Solvers;

/// <summary>The active sets that a descent has gone through, the latest first. They determine every bit of its state.</summary>
internal sealed class Course(Course? before, ImmutableArray<bool> active, bool mayBreakOff)
{
    public Course? Before => before;

    public ImmutableArray<bool> Active => active;

    public bool MayBreakOff => mayBreakOff;
}

/// <summary>Where a course ends on the contact boundary, and the cycles that it took.</summary>
internal sealed record Arrival(ContactIterate Contact, int Cycles);

/// <summary>
/// The state of one job's descent at the end of the course asked for last. A solve goes on from there in place. An
/// earlier state is computed again if it is wanted, so iterates are immutable and yet cost no memory.
/// </summary>
internal sealed class DescentCache(Job job, Hierarchy hierarchy)
{
    private const int Percent = 100;

    /// <summary>A solve of this size takes a thousand times as long as a collection.</summary>
    private const int LeastCollectedNodes = 1 << 22;

    private readonly Lock gate = new();
    private readonly double tolerance = job.Method.Tolerance!.Value;
    private ContactDescent? descent;
    private Course? reached;
    private Arrival? arrival;
    private int percentDone;

    public Hierarchy Hierarchy => hierarchy;

    public Arrival Follow(Course course)
    {
        lock (gate)
            return Reach(course);
    }

    /// <summary>v at every node, at the end of a course.</summary>
    public double[] Values(Course course)
    {
        lock (gate)
        {
            var contact = Reach(course).Contact;
            var v = (contact.IsFeasible ? Retire() : descent!.Values).ToArray();
            var nodes = job.Problem.ContactNodes;
            for (var i = 0; i < nodes.Length; i++)
                v[nodes[i]] = contact.Values[i];
            job.Problem.Medium.Halo.Exchange(v);
            return v;
        }
    }

    /// <summary>The greatest |v| at the end of a course.</summary>
    public double Magnitude(Course course)
    {
        lock (gate)
        {
            Reach(course);
            return descent!.Values.Magnitude;
        }
    }

    /// <summary>Lets all vectors but v go, so that the result and its writers reuse their memory.</summary>
    private ScaledVector Retire()
    {
        var values = descent!.Values;
        descent = null;
        reached = null;

        // Left to itself the collector would come only after the process had grown by a fifth.
        if (values.Entries.Length >= LeastCollectedNodes)
            GC.Collect();
        return values;
    }

    private Arrival Reach(Course course)
    {
        var ahead = new Stack<Course>();
        Course? origin = course;
        for (; origin is not null && origin != reached; origin = origin.Before)
            ahead.Push(origin);
        var running = origin is null ? Begin() : descent!;
        foreach (var leg in ahead)
        {
            // A solve that is cancelled leaves the descent at the end of no course.
            reached = null;
            arrival = new Arrival(running.Solve(leg.Active.AsSpan(), tolerance, leg.MayBreakOff), running.Cycles);
            reached = leg;
        }
        return arrival!;
    }

    private ContactDescent Begin()
    {
        var problem = job.Problem;
        var boundary = problem.Boundary;
        var signs = Array.ConvertAll(boundary.Contact, node => node.Sign);
        reached = null;
        descent = new ContactDescent(hierarchy, job.Session.QuietExecutor) { Progress = Report };
        descent.Start(
            problem.Load,
            new Obstacle(problem.ContactNodes, problem.Gaps, signs),
            new Guess(boundary.DirichletNodes, problem.FixedValues, job.Start?.V),
            problem.Levels.OfRobin
        );
        return descent;
    }

    /// <summary>Progress is the share of the tolerance's digits that have been gained.</summary>
    private void Report(double excess)
    {
        var share = 1 + Math.Log(excess) / Math.Log(tolerance);
        percentDone = Math.Clamp((int)(Percent * share), percentDone, Percent);
        job.Session.Report(percentDone, Percent);
    }
}
