using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>u = level + n + Ψw, for the solution w of a reduced system.</summary>
public sealed class ReducedSolution
{
    private readonly ReducedRequest request;
    private readonly ReducedRequest.Parts parts;
    private readonly double[] w;
    private readonly Executor executor;

    internal ReducedSolution(ReducedRequest request, Coefficients coefficients, Executor executor)
    {
        this.request = request;
        parts = request.Assembled!;
        w = coefficients.Values.Raw();
        this.executor = executor;
    }

    /// <summary>Puts the coefficients back on the fine grid.</summary>
    public static Fin<ReducedSolution> Of(ReducedRequest request, Coefficients coefficients, Executor executor)
    {
        if (request.Assembled is null)
            return Fault.At("reduced solve", "this system corrects a residual, so its solution is no u");
        return request.Misfit(coefficients) is { } fault ? fault : new ReducedSolution(request, coefficients, executor);
    }

    /// <summary>Computes u at every node.</summary>
    public ImmutableArray<double> NodalValues() =>
        parts.Problem.Restore(Values(nearContactOnly: false), parts.Active).Seal();

    /// <summary>Computes u and the residual multiplier at the contact nodes.</summary>
    public ContactState Contact() => Contact(Multiplier.Residual, () => Values(nearContactOnly: true));

    /// <summary>u − level at every node, or else right only near the contact boundary.</summary>
    internal double[] Values(bool nearContactOnly)
    {
        var v = request.Matrix.Basis.Combine(w, executor, nearContactOnly);
        if (!parts.Correctors.Values.IsEmpty)
            Vectors.Add(v, 1, parts.Correctors.Values.AsSpan());
        return v;
    }

    internal ContactState Contact(Multiplier multiplier, Func<double[]> nearContact)
    {
        if (request.Matrix.Basis.Space == Space.Fixed)
            return OfLiftings();
        var problem = parts.Problem;
        var v = nearContact();
        return problem.State(parts.Active, problem.AtContact(v), Multipliers.Forces(problem, multiplier, v));
    }

    /// <summary>In the fixed space a lifting's coefficient is u at its node, and its residual is the force there.</summary>
    private ContactState OfLiftings()
    {
        var liftings = request.Matrix.Basis.LiftingOf;
        var product = new double[w.Length];
        request.Matrix.MultiplyAtLiftings(w, product, executor);
        var values = Array.ConvertAll(liftings, lifting => w[lifting]);
        var forces = Array.ConvertAll(liftings, lifting => request.Load[lifting] - product[lifting]);
        return parts.Problem.State(parts.Active, values, forces);
    }
}
