using Cem.Domain;
using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>The contact state on each side that has any: curves in two dimensions, maps in three.</summary>
internal static class ContactFigures
{
    private const int MostIterates = 128;
    private const int PointsPerChart = 10_000;
    private const int MostPixels = 640;

    /// <summary>Spikes are cut off only if that shrinks the axis to this part of its range.</summary>
    private const double WorthCutting = 0.8;

    public static string Sections(Solution solution)
    {
        var grid = solution.Problem.Grid;
        var nodes = solution.ContactNodes.Raw();
        var numbers = new int[nodes.Length];
        for (var i = 0; i < nodes.Length; i++)
            numbers[i] = nodes[i].Node;
        var sections = "";
        for (var side = Side.XMin; side <= Side.ZMax && nodes.Length > 0; side++)
            if (Array.Find(solution.Problem.Boundary.Raw(), IsContactOn(side)) is { } piece)
            {
                var level = piece.IsUpper ? grid.Cells[piece.Axis] : 0;
                sections += Page.Section(
                    "Contact on " + piece.Key.Split('.')[1],
                    grid.Dimension == 2
                        ? Edge(solution, numbers, 1 - piece.Axis, level)
                        : Face(solution, numbers, new Plane(grid, piece.Axis, level))
                );
            }
        return sections;

        static Predicate<BoundaryPiece> IsContactOn(Side side) =>
            piece => piece.Side == side && piece.Kind == BoundaryKind.Contact;
    }

    private static string Edge(Solution solution, int[] numbers, int along, int level)
    {
        var grid = solution.Problem.Grid;
        var nodes = solution.ContactNodes.Raw();
        // For each node of the side, its place among the contact nodes; negative if it is not one of them.
        var places = new int[grid.Cells[along] + 1];
        var positions = new double[places.Length];
        var gaps = new double[places.Length];
        for (var i = 0; i < places.Length; i++)
        {
            var node = along == 0 ? level * (grid.Cells[0] + 1) + i : i * (grid.Cells[0] + 1) + level;
            places[i] = Array.BinarySearch(numbers, node);
            positions[i] = grid.Coordinate(along, i);
            gaps[i] = places[i] < 0 ? double.NaN : nodes[places[i]].Gap;
        }
        var x = Axis.Linear(Plane.Name(along), 0, grid.Size[along]);
        var iterates = Shown(solution);
        var last = solution.Iterations.Length - 1;
        var bar = Axis.Linear("iterate k", 0, last, leastStep: 1);
        var caption = iterates.Length <= last ? $"{iterates.Length} evenly spread iterates of {last + 1}." : "";
        var gap = new Curve("gap", positions, gaps, "#c0362c") { IsDashed = true };
        // A far part of the obstacle would flatten u, so the axis holds u and only the obstacle's nearest point.
        var u = Curves(state => state.U.Raw());
        var reach = Array.ConvertAll(u, curve => curve.Y).Append([Numbers.Range(gaps).Least]).ToArray();
        return Figure(new("u on the side", x, Axis.Over("u", false, reach).Padded(), [.. u, gap]))
            + Figure(Multipliers(x, Curves(state => state.Lambda.Raw())))
            + ActiveSets(iterates, last, places, x, caption);

        string Figure(Chart chart) =>
            (chart with { Bar = bar, Caption = $"{chart.Caption} {caption}".Trim() }).Figure();

        Curve[] Curves(Func<ContactState, double[]> values)
        {
            var curves = new Curve[iterates.Length + 1];
            for (var i = 0; i < iterates.Length; i++)
            {
                var colour = Palette.Rising.Colour(bar.Fraction(iterates[i].Index));
                curves[i] = new("", positions, Along(values(iterates[i].Contact), places), colour)
                {
                    MostPoints = Math.Min(Curve.UsualPoints, PointsPerChart / iterates.Length),
                };
            }
            curves[^1] = new("result", positions, Along(values(solution.Contact), places), Chart.Ink) { IsBold = true };
            return curves;
        }
    }

    /// <summary>Early iterates have spikes at the edge of their active set, which must not flatten the result.</summary>
    private static Chart Multipliers(Axis x, Curve[] curves)
    {
        var chart = Chart.Fitted("Multiplier λ", x, "λ", false, curves);
        var (least, peak) = Numbers.Range(curves[^1].Y);
        var low = Math.Max(chart.Y.Low, Math.Min(least, 0) - peak);
        var high = Math.Min(chart.Y.High, 2 * peak);
        return peak > 0 && high - low < WorthCutting * (chart.Y.High - chart.Y.Low)
            ? chart with
            {
                Y = Axis.Linear("λ", low, high),
                Caption = "Spikes of the iterates are cut off.",
            }
            : chart;
    }

    private static double[] Along(double[] values, int[] places)
    {
        var line = new double[places.Length];
        for (var i = 0; i < line.Length; i++)
            line[i] = places[i] < 0 ? double.NaN : values[places[i]];
        return line;
    }

    private static Iterate[] Shown(Solution solution)
    {
        var all = solution.Iterations.Raw();
        var shown = new Iterate[Math.Min(solution.Iterations.Length, MostIterates)];
        for (var i = 0; i < shown.Length; i++)
            shown[i] = all[Plane.Spread(i, shown.Length, all.Length)];
        return shown;
    }

    private static string ActiveSets(Iterate[] iterates, int last, int[] places, Axis x, string caption)
    {
        var width = Math.Min(places.Length, MostPixels);
        var values = new double[width * iterates.Length];
        for (var k = 0; k < iterates.Length; k++)
        for (var i = 0; i < width; i++)
            values[k * width + i] = Activity(iterates[k].Contact, places[Plane.Spread(i, width, places.Length)]);
        var y = Axis.Linear("iterate k", -0.5, last + 0.5, leastStep: 1);
        return new Map("Active set by iterate", x, y, new(width, values, false), Colouring.Activity)
        {
            IsSpatial = false,
            Caption = caption,
        }.Figure();
    }

    private static double Activity(ContactState state, int place)
    {
        if (place < 0)
            return double.NaN;
        return state.Active[place] ? 1 : 0;
    }

    private static string Face(Solution solution, int[] numbers, Plane face)
    {
        var state = solution.Contact;
        var iterates = solution.Iterations.Raw();
        var nodes = solution.ContactNodes.Raw();
        var u = OnFace(place => state.U[place]);
        var lambda = OnFace(place => state.Lambda[place]);
        var clearance = OnFace(place => -nodes[place].Penetration(state.U[place]));
        var history = OnFace(place => iterates.Count(iterate => iterate.Contact.Active[place]));
        return Figure("u", u, Colouring.Linear("u", u.Values), contours: true)
            + Figure("Multiplier λ", lambda, Colouring.Linear("λ", lambda.Values))
            + Figure("Active set", OnFace(place => Activity(state, place)), Colouring.Activity)
            + Figure("Clearance", clearance, Colouring.Linear("distance to the gap", clearance.Values))
            + Figure("Active set by iterate", history, Colouring.Counts("iterates active", 0, iterates.Length));

        Raster OnFace(Func<int, double> value) =>
            face.AtNodes(node => Array.BinarySearch(numbers, node) is >= 0 and var place ? value(place) : double.NaN);

        string Figure(string title, Raster raster, Colouring colouring, bool contours = false) =>
            Map.Figures(title, [face], _ => raster, colouring, contours: contours);
    }
}
