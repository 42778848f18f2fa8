using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>What is kept of a whole iteration: only its last step holds on to a basis.</summary>
/// <param name="Last">The last step.</param>
/// <param name="Iterates">Every iterate.</param>
/// <param name="Values">Every iterate's nodal values, if they were asked for.</param>
/// <param name="FixedFrom">The first iterate in the fixed space, if the iteration changed to it.</param>
/// <param name="ExtraSeconds">The time spent on nodal values that only a comparison needs.</param>
internal sealed record History(Step Last, Iterate[] Iterates, double[][] Values, int? FixedFrom, double ExtraSeconds)
{
    public static Fin<History> Of(Setup setup, bool keepValues)
    {
        var (iterates, values) = (new List<Iterate>(), new List<double[]>());
        var (last, fixedFrom, extra) = ((Step?)null, (int?)null, 0.0);
        foreach (var outcome in setup.Steps())
        {
            if (outcome.IsFail)
                return (Error)outcome;
            last = (Step)outcome;
            iterates.Add(last.Iterate);
            if (last.Multiscale is { } scheme && scheme.Space != setup.Method.Space)
                fixedFrom ??= last.Iterate.Index;
            var started = setup.Session.Seconds;
            if (keepValues)
                values.Add(last.U.Raw());
            extra += setup.Session.Seconds - started;
        }
        return new History(last!, iterates.ToArray(), values.ToArray(), fixedFrom, extra);
    }
}
