using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// What the reduced model adds to Ψ, as nodal values. Dirichlet data are lifted by functions whose coefficients they
/// fix. The correctors of loads, and the constants of loose parts, are free: so the model stays a Galerkin method.
/// </summary>
/// <param name="Fixed">The liftings of the Dirichlet data, and the initial level of the loose parts.</param>
/// <param name="Coefficients">Their coefficients at a time.</param>
/// <param name="Free">Functions that vanish at the Dirichlet and contact nodes.</param>
internal sealed record FurtherFunctions(double[][] Fixed, Func<double, Fin<double[]>> Coefficients, double[][] Free)
{
    /// <summary>Dirichlet data that are no sum of terms are matched to this part of their greatest norm.</summary>
    private const double DataTolerance = 1e-7;

    /// <summary>A load that is no sum of terms gets correctors for this many times.</summary>
    private const int SampledTimes = 8;

    /// <summary>Smaller parts lie within a patch, so Ψ holds their constants.</summary>
    private const int MostLooseParts = 8;

    public static Fin<FurtherFunctions> Of(Body body, MultiscaleScheme scheme, double[] initial)
    {
        var corrector = new Corrector(scheme);
        var dirichlet = body.Boundary.Dirichlet.WithoutZeros();
        var loose = body.LooseParts();
        var levels = Levels(body.Medium, loose, initial);
        double[][] level = Vectors.Magnitude(levels) == 0 ? [] : [levels];
        return from modes in Modes(dirichlet, body.Evolution, scheme.Job.SpareBytes / (sizeof(double) * levels.Length))
            from liftings in dirichlet
                .Terms.Select(term => term.Shape)
                .Concat(modes)
                .ToArray()
                .Each(corrector.OfDirichlet)
            from fluxes in MovingLoad
                .FluxPieces(body.Problem)
                .SelectMany(piece => Shapes(piece.Value, body.Evolution).Select(shape => piece with { Value = shape }))
                .ToArray()
                .Each(corrector.OfFlux)
            from sources in (scheme.Job.Method.SourceCorrector ? Shapes(body.Problem.Source, body.Evolution) : []).Each(
                corrector.OfSource
            )
            let constants = loose.Take(MostLooseParts).Select(corrector.OfConstant)
            select new FurtherFunctions(
                [.. liftings, .. level],
                time =>
                    from factors in dirichlet.Terms.Each(term => term.FactorAt(time))
                    from rest in dirichlet.RestAt(time)
                    select (double[])
                        [.. factors, .. modes.Select(mode => Vectors.Dot(mode, rest)), .. level.Select(_ => 1.0)],
                [.. constants.Concat(fluxes).Concat(sources).Where(function => Vectors.Magnitude(function) > 0)]
            );
    }

    /// <summary>The mean of the initial values on each loose part, which Ψ could only approximate.</summary>
    private static double[] Levels(Medium medium, int[] loose, double[] initial)
    {
        var parts = medium.Parts;
        var levels = HugePages.Zeros(initial.Length);
        if (loose.Length == 0)
            return levels;
        var sums = new double[parts.Count];
        var counts = new double[parts.Count];
        for (var node = 0; node < initial.Length; node++)
            if (parts[node] != SolidParts.None)
            {
                sums[parts[node]] += initial[node];
                counts[parts[node]]++;
            }
        var means = new double[parts.Count];
        foreach (var part in loose)
            means[part] = sums[part] / counts[part];
        for (var node = 0; node < initial.Length; node++)
            levels[node] = parts[node] == SolidParts.None ? 0 : means[parts[node]];
        return levels;
    }

    private static Field[] Shapes(Field field, Evolution evolution)
    {
        var (terms, rest) = field.Separate();
        var steps = rest is null ? [] : evolution.Spread(Math.Min(SampledTimes, evolution.Steps));
        return [.. terms.Select(term => term.Shape), .. steps.Select(step => rest!.AtTime(evolution.TimeAt(step)))];
    }

    /// <summary>An orthonormal basis of the values that the rest of the Dirichlet data takes at the steps.</summary>
    private static Fin<double[][]> Modes(Series dirichlet, Evolution evolution, long most)
    {
        var modes = new List<double[]>();
        var greatest = 0.0;
        for (var step = 0; step <= evolution.Steps && dirichlet.Rests.Length > 0; step++)
        {
            // Data that fail are reported by the step that needs them.
            var values = dirichlet.RestAt(evolution.TimeAt(step)).IfFail(new double[dirichlet.Length]);
            greatest = Math.Max(greatest, Math.Sqrt(Vectors.Dot(values, values)));

            // Once is not enough where little is left.
            foreach (var mode in modes.Concat(modes))
                Vectors.Add(values, -Vectors.Dot(mode, values), mode);
            var norm = Math.Sqrt(Vectors.Dot(values, values));
            if (norm > DataTolerance * greatest)
                modes.Add(Array.ConvertAll(values, value => value / norm));
            if (modes.Count > most)
                return Fault.At(
                    "boundary",
                    "the Dirichlet data take more shapes than the reduced model has memory for; write them as terms g(t)*f(x, y), or set method.solver = \"auto\""
                );
        }
        return modes.ToArray();
    }

    /// <summary>Runs the corrector stage on one kind of data at a time, with all the others zero.</summary>
    private sealed class Corrector(MultiscaleScheme scheme)
    {
        private readonly DiscreteProblem still = scheme.Problem;
        private readonly Basis basis = scheme.Matrix!.Basis;
        private readonly VolumeLoad noSource = new(0, new double[scheme.Problem.Load.Length]);

        private Medium Medium => still.Medium;

        private Job Job => scheme.Job;

        private BoundaryData NoData =>
            still.Boundary with
            {
                DirichletValues = new double[still.Boundary.DirichletNodes.Length],
                Contact = Array.ConvertAll(still.Boundary.Contact, node => node with { Gap = 0 }),
                Flux = [],
            };

        /// <summary>The middle of the data is added as a constant, so that it needs no approximation.</summary>
        public Fin<double[]> OfDirichlet(double[] values)
        {
            var level = values.Min() / 2 + values.Max() / 2;
            var nodes = still.Boundary.DirichletNodes;
            var isFixed = new bool[Medium.Parts.Count];
            foreach (var node in nodes)
                isFixed[Medium.Parts[node]] = true;
            var boundary = NoData with { DirichletValues = Array.ConvertAll(values, value => value - level) };
            return Corrected(boundary, noSource)
                .Map(lifting =>
                {
                    for (var node = 0; node < lifting.Length; node++)
                        if (Medium.Parts[node] is not SolidParts.None and var part && isFixed[part])
                            lifting[node] += level;
                    return lifting;
                });
        }

        public Fin<double[]> OfFlux(BoundaryPiece piece) =>
            MovingLoad
                .Faces(Medium, piece, piece.Value)
                .Bind(faces => Corrected(NoData with { Flux = faces }, noSource));

        public Fin<double[]> OfSource(Field source) => Corrected(NoData, noSource with { Source = source });

        /// <summary>1 on a part, less the liftings of its contact nodes.</summary>
        public double[] OfConstant(int part)
        {
            var coefficients = new double[basis.Count];
            for (var i = 0; i < basis.LiftingOf.Length; i++)
                coefficients[basis.LiftingOf[i]] = Medium.Parts[still.ContactNodes[i]] == part ? -1 : 0;
            var function = basis.Combine(coefficients, Job.Executor);
            for (var node = 0; node < function.Length; node++)
                function[node] += Medium.Parts[node] == part ? 1 : 0;
            return function;
        }

        private Fin<double[]> Corrected(BoundaryData boundary, VolumeLoad volume)
        {
            var request = new CorrectorRequest(still.Posed(Medium, boundary, volume), basis)
            {
                SourceCorrector = volume != noSource,
                Factors = scheme.PatchFactors,
            };
            return from n in Job.Session.Run("correctors", () => Job.Stages.Correctors.Run(request, Job.Executor))
                from fitting in StageChecks.Fits(n, request)
                select fitting.Values.IsEmpty
                    ? new double[volume.Values.Length]
                    : Vectors.Copy(fitting.Values.AsSpan());
        }
    }
}
