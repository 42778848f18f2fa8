using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>A first u: some nodal values or zero, but with values of their own at the fixed nodes.</summary>
internal sealed record Guess(int[] FixedNodes, double[] FixedValues, double[]? Values = null);

/// <summary>A vector as its unit and its entries in that unit.</summary>
internal sealed unsafe record ScaledVector(Padded<double> Entries, double Unit)
{
    public double Magnitude => Unit * Vectors.Magnitude(Entries.Span);

    public double[] ToArray()
    {
        var values = HugePages.Zeros(Entries.Length);
        fixed (double* start = values)
            ScaledMatrix.CopyScaled(Entries.Span, Unit, start);
        GC.KeepAlive(Entries);
        return values;
    }
}

/// <summary>How finely double precision can tell energy norms apart near u.</summary>
/// <param name="Rounding">The norm of the error of storing u.</param>
/// <param name="Rough">The norm of a function of u's size that changes sign from node to node in the weakest material.</param>
internal readonly record struct Resolution(double Rounding, double Rough);

/// <summary>
/// Flexible conjugate gradients for A·u = b with a multigrid cycle, on the nodes that are not held. Nodes may be held
/// and let go between steps, and the residual is kept at the held nodes too, where it is their force. It owns its
/// vectors, which are scaled so that their squares neither overflow nor vanish.
/// </summary>
internal sealed unsafe class FlexibleGradients
{
    /// <summary>The relative error that a few dozen roundings leave.</summary>
    private const double Rounding = 1e-15;

    /// <summary>The cycle takes a residual whose Σ r²/D is within this factor of 1.</summary>
    private const double LoadRange = 1e8;

    private readonly Hierarchy hierarchy;
    private readonly GridOperator<double> matrix;
    private readonly Executor executor;
    private readonly Cycle cycle;
    private readonly Padded<double> values;
    private readonly Padded<double> residual;
    private readonly Padded<double> direction;
    private readonly Padded<double> image;

    private double[] load = [];
    private double valueUnit = 1;
    private double loadScale;
    private double loadWeight;
    private double directionEnergy;
    private double greatestStep;

    public FlexibleGradients(Hierarchy hierarchy, Executor executor)
    {
        this.hierarchy = hierarchy;
        this.executor = executor;
        matrix = hierarchy.Matrix.Operator;
        Steps = new StepRecord(condition: 1 / hierarchy.Matrix.Coherence);
        cycle = Cycle.Of(hierarchy, executor);
        values = matrix.NewVector();
        direction = matrix.NewVector();
        residual = new(Count);
        image = new(Count);
    }

    /// <summary>The steps since the load or the held nodes last changed.</summary>
    public StepRecord Steps { get; }

    public int Cycles { get; private set; }

    /// <summary>The estimated energy norm of the error, with these nodes held.</summary>
    public double Error => Math.Max(Steps.Error, Steps.Last / Math.Sqrt(hierarchy.Fidelity));

    /// <summary>How far, in the energy norm, rounding may have parted the updated residual from the true one.</summary>
    public double Drift => NormUnit * Rounding * Math.Sqrt(hierarchy.Amplification) * greatestStep;

    /// <summary>The energy norm of the longest step since the residual was last computed afresh.</summary>
    public double GreatestStep => NormUnit * greatestStep;

    private double NormUnit => valueUnit * Math.Sqrt(hierarchy.Matrix.Unit);

    private double ForceUnit => valueUnit * hierarchy.Matrix.Unit;

    private int Count => matrix.Nodes.Volume;

    private Halo Halo => matrix.Halo;

    private Ranks Ranks => Halo.Ranks;

    public double Value(int node) => valueUnit * values.Start[node];

    /// <summary>b − A·u at a node.</summary>
    public double Force(int node) => ForceUnit * residual.Start[node];

    public bool IsHeld(int node) => cycle.Held.Start[node];

    /// <summary>Starts on a load, which is read but never written.</summary>
    /// <param name="newLoad">b.</param>
    /// <param name="guess">The first u.</param>
    /// <param name="reach">The size of the values that nodes will be moved to, which may be all that drives u.</param>
    [MethodImpl(Jit.Hot)]
    public void Start(double[] newLoad, Guess guess, double reach)
    {
        load = newLoad;
        var given = Math.Max(ScaledMatrix.Magnitude(guess.Values), ScaledMatrix.Magnitude(guess.FixedValues));
        var driven = ScaledMatrix.Magnitude(load) / hierarchy.Matrix.Unit;
        valueUnit = ScaledMatrix.PowerOfTwo(Ranks.Greatest(Math.Max(Math.Max(given, driven), reach)));
        if (guess.Values is null)
            values.Span.Clear();
        else
            ScaledMatrix.CopyScaled(guess.Values, 1 / valueUnit, values.Start);
        for (var i = 0; i < guess.FixedNodes.Length; i++)
            values.Start[guess.FixedNodes[i]] = guess.FixedValues[i] / valueUnit;
        Halo.Exchange(values.Start);
        Refresh();
    }

    /// <summary>Holds each of these nodes that is free, and frees each that is held.</summary>
    public void Toggle(List<int> nodes)
    {
        if (Ranks.All(nodes.Count == 0))
            return;
        cycle.Toggle(nodes);
        Forget();
    }

    /// <summary>Gives nodes new values.</summary>
    [MethodImpl(Jit.Hot)]
    public void Move(List<int> nodes, List<double> targets)
    {
        if (Ranks.All(nodes.Count == 0))
            return;
        Tiles.For(Count, executor, (from, count) => new Span<double>(direction.Start + from, count).Clear());
        for (var i = 0; i < nodes.Count; i++)
        {
            direction.Start[nodes[i]] = targets[i] / valueUnit - values.Start[nodes[i]];
            values.Start[nodes[i]] = targets[i] / valueUnit;
        }
        Halo.Exchange(direction.Start);
        Halo.Exchange(values.Start);
        var moved = Tiles.Sum(Count, executor, Ranks, (from, count) =>
        {
            var product = image.Start + from;
            matrix.Apply(direction.Start, from, count, product);
            Tile<double>.Combine(count, 1, residual.Start + from, -1, product, residual.Start + from);
            return new(Tile<double>.Dot(count, direction.Start + from, product));
        });
        greatestStep = Math.Max(greatestStep, Math.Sqrt(Math.Abs(moved.First)));
        Forget();
    }

    /// <summary>Computes the residual afresh.</summary>
    public void Refresh()
    {
        Tiles.For(Count, executor, (from, count) =>
        {
            var product = image.Start + from;
            matrix.Apply(values.Start, from, count, product);
            ScaledLoad(from, count, residual.Start + from);
            Tile<double>.Combine(count, 1, residual.Start + from, -1, product, residual.Start + from);
        });
        greatestStep = 0;
        Forget();
    }

    /// <summary>One cycle, and a step to the least energy along its result.</summary>
    public void Step()
    {
        if (!(loadWeight > 1 / LoadRange && loadWeight < LoadRange))
            LoadCycle();
        if (loadWeight == 0)
        {
            Steps.Add(0);
            return;
        }
        Cycles++;
        var coupling = cycle.Run(image);
        var kept = directionEnergy > 0 ? -coupling / directionEnergy : 0;
        Tiles.For(Count, executor, (from, count) =>
        {
            var buffer = stackalloc double[Tiles.Length];
            var tile = direction.Start + from;
            Tile<double>.Combine(count, 1, cycle.Result(from, count, buffer), kept, tile, tile);
        });
        Halo.Exchange(direction.Start);
        var (energy, work, _, _) = Tiles.Sum(Count, executor, Ranks, (from, count) =>
        {
            var tile = direction.Start + from;
            matrix.Apply(direction.Start, from, count, image.Start + from);
            return new(
                Tile<double>.Dot(count, tile, image.Start + from),
                Tile<double>.Dot(count, tile, residual.Start + from)
            );
        });
        if (energy <= 0)
        {
            // With few unknowns the cycle's result can be the last direction over again, and cancel.
            directionEnergy = 0;
            if (kept != 0)
                Step();
            else
                Steps.Add(double.PositiveInfinity);
            return;
        }
        var length = work / energy;
        loadScale /= ScaledMatrix.PowerOfTwo(Math.Sqrt(loadWeight));
        var loaded = Tiles.Sum(Count, executor, Ranks, (from, count) =>
        {
            Tile<double>.Combine(count, 1, values.Start + from, length, direction.Start + from, values.Start + from);
            Tile<double>.Combine(count, 1, residual.Start + from, -length, image.Start + from, residual.Start + from);
            return new(cycle.Load(residual.Start, loadScale, from, count));
        });
        loadWeight = loaded.First;
        directionEnergy = energy;
        Steps.Add(NormUnit * Math.Sqrt(length * work));
        greatestStep = Math.Max(greatestStep, Math.Sqrt(length * work));
    }

    /// <summary>The energy norm of u plus a constant.</summary>
    public double Norm(double level)
    {
        var ground = level == 0 ? null : hierarchy.Matrix.Ground;
        var shift = level / valueUnit;
        var energy = Tiles.Sum(Count, executor, Ranks, (from, count) =>
        {
            var product = stackalloc double[Tiles.Length];
            ScaledLoad(from, count, product);
            Tile<double>.Combine(count, 1, product, -1, residual.Start + from, product);
            var sum = Tile<double>.Dot(count, product, values.Start + from);
            for (var node = from; ground is not null && node < from + count; node++)
                sum += Halo.Owns(node) ? shift * ground.Start[node] * (shift + 2 * values.Start[node]) : 0;
            return new(sum);
        });
        return NormUnit * Math.Sqrt(Math.Max(0, energy.First));
    }

    public Resolution Resolve()
    {
        const double HalfUlp = 1.1e-16;
        var (stiff, plain, _, _) = Tiles.Sum(Count, executor, Ranks, (from, count) =>
        {
            var weighted = stackalloc double[Tiles.Length];
            var tile = values.Start + from;
            hierarchy.Matrix.Bounds(from, count, weighted);
            Tile<double>.Multiply(count, 1, weighted, tile, weighted);
            return new(Tile<double>.Dot(count, weighted, tile), Tile<double>.Dot(count, tile, tile));
        });
        return new(NormUnit * HalfUlp * Math.Sqrt(stiff), NormUnit * Math.Sqrt(hierarchy.LeastDiagonal * plain));
    }

    /// <summary>The net residual of the free nodes, which the held nodes' forces lack, and the sum of those forces' sizes.</summary>
    public (double Lost, double Held) Balance()
    {
        var (lost, held, _, _) = Tiles.Sum(Count, executor, Ranks, [MethodImpl(Jit.Hot)] (from, count) =>
        {
            var isHeld = cycle.Held.Start;
            var forces = residual.Start;
            var free = 0.0;
            var carried = 0.0;
            for (var node = from; node < from + count; node++)
                if (isHeld[node])
                    carried += Math.Abs(forces[node]);
                else
                    free += forces[node];
            return new(free, carried);
        });
        return (ForceUnit * Math.Abs(lost), ForceUnit * held);
    }

    /// <summary>See <see cref="Release.Unexplained"/>.</summary>
    public double Imbalance(ReadOnlySpan<int> held) =>
        NormUnit * Release.Unexplained(hierarchy, held, residual.Start, executor);

    /// <summary>See <see cref="Release.Pulled"/>: for each node, its force counts times its sign and the direction.</summary>
    [MethodImpl(Jit.Hot)]
    public double Response(ReadOnlySpan<int> held, ReadOnlySpan<double> signs, double direction)
    {
        var pulls = new double[held.Length];
        for (var i = 0; i < pulls.Length; i++)
            pulls[i] = direction * signs[i] * residual.Start[held[i]];
        return NormUnit * Release.Pulled(hierarchy, held, pulls);
    }

    /// <summary>A bound on the energy norm of moving some nodes to these values.</summary>
    [MethodImpl(Jit.Hot)]
    public double Distance(List<int> nodes, List<double> targets)
    {
        var energy = 0.0;
        for (var i = 0; i < nodes.Count; i++)
        {
            var shift = targets[i] / valueUnit - values.Start[nodes[i]];
            energy += shift * shift * hierarchy.Matrix.Bound(nodes[i]);
        }
        return NormUnit * Math.Sqrt(Ranks.Sum(energy));
    }

    /// <summary>u as it stands, which holds on to none of the other vectors.</summary>
    public ScaledVector Values => new(values, valueUnit);

    private void Forget()
    {
        Steps.Clear();
        directionEnergy = 0;
        loadWeight = double.NaN;
    }

    private void LoadCycle()
    {
        var weight = Tiles
            .Sum(Count, executor, Ranks, (from, count) => new(cycle.Weigh(residual.Start, from, count)))
            .First;
        loadScale = 1 / ScaledMatrix.PowerOfTwo(Math.Sqrt(weight));
        loadWeight = Tiles
            .Sum(Count, executor, Ranks, (from, count) => new(cycle.Load(residual.Start, loadScale, from, count)))
            .First;
    }

    private void ScaledLoad(int from, int count, double* target)
    {
        var present = Math.Min(count, Count - from);
        ScaledMatrix.CopyScaled(load.AsSpan(from, present), 1 / ForceUnit, target);
        new Span<double>(target + present, count - present).Clear();
        Halo.ClearGhosts(from, count, target);
    }
}
