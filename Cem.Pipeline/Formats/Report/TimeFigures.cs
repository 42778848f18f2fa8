using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>The figures of a run in time.</summary>
internal static class TimeFigures
{
    private const double SecondsPerShot = 0.25;

    public static string Section(Solution solution, Film film) =>
        solution.Time is { } time
            ? Page.Section("In time", Animations(film) + Pressures(solution.Problem, time) + Histories(solution, time))
            : "";

    /// <summary>The shots lie on top of one another, and a style shows each in its turn. Without it the last one is seen.</summary>
    private static string Animations(Film film)
    {
        var shots = film.Shots;
        if (shots.Length == 0)
            return "";
        var colouring = Colouring.Linear(
            "u",
            [.. shots.SelectMany(shot => shot.Rasters).Select(raster => raster.Values)]
        );
        var figures = film.Planes.Select(
            (plane, index) =>
                new Map("u in time" + plane.Place, plane.X, plane.Y, shots[^1].Rasters[index], colouring)
                {
                    Caption = $"{shots.Length} frames. Point at the picture to hold it.",
                    Overlay = (map, frame) =>
                        string.Concat(
                            shots.Select(
                                (shot, turn) => Shown(map with { Raster = shot.Rasters[index] }, frame, shot.Time, turn)
                            )
                        ),
                }.Figure()
        );
        return Style(shots.Length) + string.Concat(figures);
    }

    private static string Shown(Map map, Frame frame, double time, int turn)
    {
        const string Label =
            "x=\"24\" y=\"68\" font-size=\"52\" stroke=\"#fff\" stroke-width=\"12\" paint-order=\"stroke\"";
        return $"<g class=\"shot\" style=\"animation-delay:{Seconds(turn)}\">{map.Image(frame)}<text {Label}>t = {Numbers.Format(time, "g4")}</text></g>\n";
    }

    private static string Style(int shots) =>
        $$"""
            <style>
            .shot { visibility: hidden; animation: shot {{Seconds(shots)}} step-end infinite }
            @keyframes shot { 0% { visibility: visible } {{Numbers.Format(
                100.0 / shots + 0.01,
                "0.###"
            )}}%, 100% { visibility: hidden } }
            figure:hover .shot { animation-play-state: paused }
            @media (prefers-reduced-motion: reduce), print { .shot { animation: none } }
            </style>

            """;

    private static string Seconds(int shots) => Numbers.Format(shots * SecondsPerShot, "0.##") + "s";

    private static string Pressures(Problem problem, TimeSummary time) =>
        string.Concat(
            time.Pressure.Select(pressure =>
                new Map(
                    $"Contact pressure on {ProblemFiles.KnownKeys.Sides[(int)pressure.Side]}",
                    Axis.Linear(Plane.Name(pressure.Axis), 0, problem.Grid.Size[pressure.Axis]),
                    Axis.Linear("t", 0, problem.Time!.End),
                    new Raster(pressure.Width, pressure.Values, IsNodal: false),
                    Colouring.Linear("λ", pressure.Values)
                )
                {
                    IsSpatial = false,
                    Caption =
                        problem.Grid.Dimension == 3
                            ? "The greatest λ across the side, in each pixel."
                            : "The greatest λ in each pixel.",
                }.Figure()
            )
        );

    private static string Histories(Solution solution, TimeSummary time)
    {
        var rows = time.History.Raw();
        var times = Array.ConvertAll(rows, row => row.Time);
        var axis = Axis.Linear("t", 0, times[^1]);
        Curve Line(string label, int colour, Converter<HistoryRow, double> value) =>
            new(label, times, Array.ConvertAll(rows, value), Chart.Colour(colour)) { HasDots = rows.Length == 1 };
        Curve OfProbe(ImmutableArray<double> point, int index) =>
            Line($"probe {index + 1} at ({string.Join(", ", point.Select(x => Numbers.General(x)))})", index, row =>
                row.Probes[index]
            );

        var probes = solution.Problem.Time!.Probes.Raw().Select(OfProbe).ToArray();
        var energy = Line("", 0, row => row.Energy);
        var force =
            time.Pressure.Length == 0
                ? ""
                : Chart.Fitted("Contact force", axis, "force", false, Line("", 0, row => row.ContactForce)).Figure();
        return force
            + new Chart(
                "Energy",
                axis,
                Axis.Linear("energy", 0, Numbers.Range(energy.Y).Greatest).Padded(),
                [energy]
            ).Figure()
            + (probes.Length == 0 ? "" : Chart.Fitted("Probes", axis, "u", false, probes).Figure());
    }
}
