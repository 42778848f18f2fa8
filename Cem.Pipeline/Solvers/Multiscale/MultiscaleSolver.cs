using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Staging;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Solvers;

/// <summary>CEM-GMsFEM.</summary>
internal sealed class MultiscaleSolver : SolverDefinition
{
    public override List<Error> Faults(Method method, Grid grid)
    {
        var faults = new List<Error>();
        var given = method.Coarse.Raw().Length;
        if (given > 1 && given != grid.Dimension)
            faults.Add(
                Fault.At("method.coarse", $"needs one number for each of the {grid.Dimension} axes, or one for all")
            );
        else if (given > 0 && Mesh.CountFault(grid, MultiscaleChoices.Coarse(method, grid)) is { } fault)
            faults.Add(fault);
        if (method.Eigenvectors?.Value < 1)
            faults.Add(Fault.At("method.eigenvectors", "must be at least 1, or \"auto\""));
        if (method.Layers?.Value < 1)
            faults.Add(Fault.At("method.layers", "must be at least 1, or \"auto\""));
        if (method.Tolerance is not (null or (> 0 and < double.PositiveInfinity)))
            faults.Add(Fault.At("method.tolerance", "must be positive and finite"));
        return faults;
    }

    public override Method Resolve(Method method, Grid grid, double contrast) =>
        MultiscaleChoices.Resolve(method, grid, contrast);

    public override double Bytes(ProblemSize size, Method method)
    {
        var refines = method.Estimate || method.Tolerance is not null;
        var directions = refines ? size.VectorBytes(2 * Descent.MostDirections) : 0;
        return size.BaseBytes + directions + new MultiscaleSize(size, MultiscaleSettings.Of(method)).Bytes;
    }

    public override Fin<Scheme> Start(Job job)
    {
        var settings = MultiscaleSettings.Of(job.Method);
        return from mesh in MakeMesh(job, new MeshRequest(job.Problem.Medium.Grid, settings.Coarse))
            from space in MakeSpace(
                job,
                new SpectralRequest(mesh, job.Problem.Medium)
                {
                    Eigenvectors = settings.Eigenvectors,
                    Weight = job.Method.Weight,
                }
            )
            from condensed in Condense(job, space)
            select (Scheme)MultiscaleScheme.Of(job, condensed, settings.Layers);
    }

    private static Fin<Mesh> MakeMesh(Job job, MeshRequest request) =>
        job.Session.Memoised<Mesh>("mesh", new StageCall(job.Stages.Mesh, request), _ =>
            job.Stages.Mesh.Run(request, job.Executor).Bind(mesh => StageChecks.Fits(mesh, request.Grid))
        );

    private static Fin<SpectralSpace> MakeSpace(Job job, SpectralRequest request) =>
        job.Session.Memoised<SpectralSpace>(
            "spectral space",
            new StageCall(job.Stages.SpectralSpace, request),
            earlier =>
                job.Stages.SpectralSpace.Run(request with { Earlier = earlier }, job.Executor)
                    .Bind(space => StageChecks.Fits(space, request.Mesh))
        );

    private static Fin<CondensedMesh> Condense(Job job, SpectralSpace space) =>
        job.Session.Memoised<CondensedMesh>("condensation", new CondensationKey(space, job.Problem.Matrix), earlier =>
            CondensedMesh.Of(space.Request.Mesh, job.Problem.Matrix, space, earlier, job.Executor)
        );

    private sealed record CondensationKey(SpectralSpace Space, FineMatrix Matrix);
}
