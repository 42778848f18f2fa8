using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Assembles b(t) from the source and the Neumann data, each term once.</summary>
internal static class MovingLoad
{
    public static Fin<Series> Of(Problem problem, DiscreteProblem still, Executor executor)
    {
        var length = still.Load.Length;
        var porous = still.Medium.HasVoids ? still.Medium : null;
        Fin<double[]> OfSource(Field source) =>
            source == problem.Source && !source.Moves
                ? still.Volume.Values
                : VolumeLoad.Assemble(problem.Grid, source, porous, executor).Map(load => load.Values);
        Fin<Series> OfPiece(BoundaryPiece piece) =>
            Series.Of(new NamedField(TimeChecks.KeyOf(piece), piece.Value), length, flux =>
                Faces(still.Medium, piece, flux).Map(faces => Nodal(still.Medium, faces))
            );
        return from source in Series.Of(new NamedField("source", problem.Source), length, OfSource)
            from fluxes in FluxPieces(problem).Each(OfPiece)
            select Series.Sum(length, [source, .. fluxes]).WithoutZeros();
    }

    public static BoundaryPiece[] FluxPieces(Problem problem) =>
        Array.FindAll(problem.Boundary.Raw(), piece => piece.Kind == BoundaryKind.Flux);

    /// <summary>The face loads of a flux on one piece.</summary>
    public static Fin<FaceTerm[]> Faces(Medium medium, BoundaryPiece piece, Field flux) =>
        BoundaryAssembly
            .Assemble(medium.Grid, [piece with { Value = flux }], medium.HasVoids ? medium : null)
            .Map(boundary => boundary.Flux);

    public static double[] Nodal(Medium medium, FaceTerm[] faces)
    {
        var load = HugePages.Zeros(medium.Nodes.Volume);
        foreach (var face in faces)
            for (var corner = 0; corner < face.Values.Length; corner++)
                load[medium.Nodes.Number(face.Cell) + medium.Corners[corner]] += face.Values[corner];
        return load;
    }
}
