using Cem.Domain;
using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>The two things that a multiscale space's accuracy rests on: its spectra, and the decay of its basis.</summary>
internal static class SpaceFigures
{
    private const int MostCurves = 7;

    /// <summary>Anything smaller, relative to a size of 1, is rounding.</summary>
    private const double Noise = 1e-12;

    public static string Of(Grid grid, SpaceSummary space)
    {
        var choices = CoarseChoices.Of(space);
        var planes = Plane.Through(grid with { Cells = [.. choices.Coarse] });
        var kept = space.Eigenvalues.Raw();
        var next = space.NextEigenvalues.Raw();
        var figures =
            Spectra(space, choices.MostEigenvectors)
            + Map.Figures(
                "Least eigenvalue left out",
                planes,
                plane => plane.AtCells(cell => next[cell]),
                Colouring.Logarithmic("μ", next),
                "A cell in which it is small needs more eigenvectors."
            );
        if (choices.LeastEigenvectors < choices.MostEigenvectors)
            figures += Map.Figures(
                "Eigenvectors kept",
                planes,
                plane => plane.AtCells(cell => kept[cell].Length),
                Colouring.Counts("per coarse cell", choices.LeastEigenvectors, choices.MostEigenvectors)
            );
        return figures + Decay(grid, space, choices.Coarse);
    }

    private static string Spectra(SpaceSummary space, int most)
    {
        var kept = space.Eigenvalues.Raw();
        var next = space.NextEigenvalues.Raw();
        var curves = new List<Curve>();
        for (var j = 1; j < Math.Min(most, MostCurves + 1); j++)
            curves.Add(Sorted($"μ{j + 1}", Chart.Colour(j - 1), cell => j < kept[cell].Length ? kept[cell][j] : 0));
        curves.Add(Sorted("least left out", Chart.Ink, cell => next[cell]) with { IsBold = true });
        var x = Chart.StepAxis("coarse cells, sorted for each curve", 1, next.Length);
        var chart = Chart.Fitted("Spectra of the coarse cells", x, "eigenvalue μ", true, curves.ToArray());
        return (chart with { Caption = "μ1 is 0; a curve covers the cells that keep it." }).Figure();

        Curve Sorted(string label, string colour, Func<int, double> eigenvalue)
        {
            var values = new double[next.Length];
            var count = 0;
            for (var cell = 0; cell < next.Length; cell++)
                if (eigenvalue(cell) is > Noise and var value)
                    values[count++] = value;
            Array.Sort(values, 0, count);
            return Chart.Steps(label, 0, 1, count, i => values[i]) with { Colour = colour };
        }
    }

    private static string Decay(Grid grid, SpaceSummary space, int[] coarse)
    {
        var function = space.SampleFunction.Raw();
        var (least, greatest) = Numbers.Range(function);
        var peak = Math.Max(-least, greatest);
        if (peak == 0)
            return "";
        var home = new int[3];
        for (int axis = 0, rest = space.SampleCell; axis < coarse.Length; rest /= coarse[axis++])
            home[axis] = rest % coarse[axis];
        var heights = HeightsByLayer(grid, space, home);
        var layers = Array.FindLastIndex(heights, height => height > 0);

        var from = new int[3];
        var to = new int[3];
        var middle = new int[3];
        for (var axis = 0; axis < coarse.Length; axis++)
        {
            var lines = space.CoarseLines.Raw()[axis];
            from[axis] = lines[Math.Max(0, home[axis] - layers - 1)];
            to[axis] = lines[Math.Min(coarse[axis], home[axis] + layers + 2)];
            middle[axis] = (lines[home[axis]] + lines[home[axis] + 1]) / 2;
        }
        var floor = Math.Clamp(heights[layers] / peak / 100, Noise, 1e-3);
        var decay = Chart.Steps("", 0, 0, layers + 1, layer => heights[layer] / peak);
        var x = Chart.StepAxis("layers of coarse cells from its own", 0, layers + 1);
        return Map.Figures(
                "One basis function ψ",
                Array.ConvertAll(Plane.Through(grid, middle), plane => plane with { From = from, To = to }),
                plane => plane.AtNodes(node => Math.Abs(function[node]) / peak),
                Colouring.Logarithmic("|ψ| / greatest |ψ|", [floor, 1]),
                "The first of a middle cell; it is zero where the picture is white."
            ) + Chart.Fitted("Decay of that basis function", x, "greatest |ψ|, relative", true, decay).Figure();
    }

    /// <summary>The greatest |ψ| in each ring of coarse cells; a node between two rings counts for the inner one.</summary>
    private static double[] HeightsByLayer(Grid grid, SpaceSummary space, int[] home)
    {
        var x = Rings(0);
        var y = Rings(1);
        var z = grid.Dimension == 3 ? Rings(2) : [0];
        var function = space.SampleFunction.Raw();
        var heights = new double[x.Length + y.Length + z.Length];
        for (var node = 0; node < function.Length; node++)
            if (function[node] != 0)
            {
                var row = node / x.Length;
                var ring = Math.Max(x[node % x.Length], Math.Max(y[row % y.Length], z[row / y.Length]));
                heights[ring] = Math.Max(heights[ring], Math.Abs(function[node]));
            }
        return heights;

        int[] Rings(int axis)
        {
            var lines = space.CoarseLines.Raw()[axis].Raw();
            var rings = new int[grid.Cells[axis] + 1];
            for (var cell = 0; cell + 1 < lines.Length; cell++)
            for (var i = lines[cell] + (cell > home[axis] ? 1 : 0); i <= lines[cell + 1]; i++)
                rings[i] = Math.Abs(cell - home[axis]);
            return rings;
        }
    }
}
