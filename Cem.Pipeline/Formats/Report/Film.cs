using Cem.Domain;

namespace Cem.Pipeline.Formats.Report;

/// <summary>Small pictures of some frames, from which the report makes its animation. It never holds a whole frame.</summary>
internal sealed record Film(Plane[] Planes, int[] Steps, Film.Shot[] Shots)
{
    /// <summary>More would make the page too large.</summary>
    private const int MostShots = 40;

    /// <summary>A film with no shot yet.</summary>
    public static Film For(Problem problem)
    {
        var frames = problem.Time is { Frames: > 0 } time ? time.MeasuredSteps : [];
        var count = Math.Min(MostShots, frames.Length);
        var steps = Enumerable.Range(1, count).Select(shot => frames[(int)((long)shot * frames.Length / count) - 1]);
        return new Film(
            Array.ConvertAll(Plane.Through(problem.Grid), plane => plane with { IsSmall = true }),
            [.. steps],
            []
        );
    }

    public static Film Of(Solution solution) =>
        (solution.Time?.Frames ?? []).Aggregate(For(solution.Problem), (film, frame) => film.With(frame));

    public Film With(Snapshot frame) =>
        Steps.Contains(frame.Step)
            ? this with
            {
                Shots =
                [
                    .. Shots,
                    new Shot(frame.Time, Array.ConvertAll(Planes, plane => plane.AtNodes(node => frame.U[node]))),
                ],
            }
            : this;

    /// <summary>u on each plane at one time.</summary>
    internal sealed record Shot(double Time, Raster[] Rasters);
}
