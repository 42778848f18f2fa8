using Cem.Domain;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Properties;

/// <summary>A plain dense finite-element assembly by quadrature, which shares no code with the pipeline.</summary>
internal sealed class Textbook
{
    private static readonly (double Point, double Weight)[] TwoPoints =
    [
        (0.5 - Math.Sqrt(1 / 12.0), 0.5),
        (0.5 + Math.Sqrt(1 / 12.0), 0.5),
    ];
    private static readonly (double Point, double Weight)[] ThreePoints =
    [
        (0.5 - Math.Sqrt(0.15), 5 / 18.0),
        (0.5, 8 / 18.0),
        (0.5 + Math.Sqrt(0.15), 5 / 18.0),
    ];

    private readonly Problem problem;
    private readonly Grid grid;

    public Textbook(Problem problem)
    {
        this.problem = problem;
        grid = problem.Grid;
        Matrix = Matrix<double>.Build.Dense(grid.NodeCount, grid.NodeCount);
        Load = Vector<double>.Build.Dense(grid.NodeCount);
        List<(int Node, double Value)> dirichlet = [];
        List<(int Node, double Value)> gaps = [];
        List<(int Node, double Value)> floors = [];
        List<int> robin = [];
        foreach (var cell in Product(grid.Cells.Select(count => Enumerable.Range(0, count))))
        {
            var kappa = Kappa(cell);
            if (kappa[0, 0] == 0)
                continue;
            foreach (var at in Points(cell, TwoPoints))
                Add(at, (a, b) => a.Gradient * kappa * b.Gradient, Read(problem.Source, at.Position));
            foreach (var piece in problem.Boundary.Where(piece => Holds(piece, cell)))
            {
                if (piece.Kind == BoundaryKind.Flux)
                    foreach (var at in Points(cell, TwoPoints, piece))
                        Add(
                            at,
                            (a, b) => Read(piece.Transfer, at.Position) * a.Value * b.Value,
                            Read(piece.Value, at.Position)
                        );
                if (piece.Kind == BoundaryKind.Dirichlet)
                    dirichlet.AddRange(AtCorners(cell, piece));
                if (piece.Kind == BoundaryKind.Contact)
                    (piece.Bound == Bound.Upper ? gaps : floors).AddRange(AtCorners(cell, piece));
                if (piece.Transfer is not null)
                    robin.AddRange(AtCorners(cell, piece).Select(entry => entry.Node));
            }
        }
        Dirichlet = dirichlet
            .GroupBy(entry => entry.Node, entry => entry.Value)
            .ToDictionary(values => values.Key, values => (values.Min() + values.Max()) / 2);
        Gaps = gaps.Where(entry => !Dirichlet.ContainsKey(entry.Node))
            .GroupBy(entry => entry.Node, entry => entry.Value)
            .ToDictionary(values => values.Key, values => values.Min());
        Floors = floors
            .Where(entry => !Dirichlet.ContainsKey(entry.Node))
            .GroupBy(entry => entry.Node, entry => entry.Value)
            .ToDictionary(values => values.Key, values => values.Max());
        foreach (var part in Parts().Where(part => !part.Overlaps([.. Dirichlet.Keys, .. robin])))
        {
            var pressed = part.Sum(node => Load[node]) > 0 ? Gaps : Floors;
            (part.Overlaps(pressed.Keys) ? Floating : Absent).UnionWith(part);
        }
        foreach (var node in Absent)
        {
            Gaps.Remove(node);
            Floors.Remove(node);
        }
    }

    public Matrix<double> Matrix { get; }

    public Vector<double> Load { get; }

    public Dictionary<int, double> Dirichlet { get; }

    /// <summary>The upper bound on u at each contact node that has one.</summary>
    public Dictionary<int, double> Gaps { get; }

    /// <summary>The lower bound, likewise.</summary>
    public Dictionary<int, double> Floors { get; }

    /// <summary>The nodes on which u is not defined: those in voids, and in parts that nothing holds.</summary>
    public HashSet<int> Absent { get; } = [];

    /// <summary>The nodes of parts that only contact holds.</summary>
    public HashSet<int> Floating { get; } = [];

    /// <summary>The solution with these further nodes held at given values.</summary>
    public Vector<double> Solve(IEnumerable<(int Node, double Value)> held)
    {
        // The matrix is symmetric, and stored by columns.
        var rows = Matrix.ToColumnArrays();
        var load = Load.ToArray();
        foreach (
            var (node, value) in held.Concat(Absent.Select(node => (node, 0.0)))
                .Concat(Dirichlet.Select(entry => (entry.Key, entry.Value)))
        )
        {
            Array.Clear(rows[node]);
            rows[node][node] = 1;
            load[node] = value;
        }
        // A cell's first and last corners are the farthest apart in number.
        var band = grid.Cells[0] + 2 + (grid.Dimension == 3 ? (grid.Cells[0] + 1) * (grid.Cells[1] + 1) : 0);
        return Vector<double>.Build.Dense(ReferenceSolver.Eliminate(rows, load, band));
    }

    /// <summary>The sets of nodes that the matrix connects. A node in a void is one by itself.</summary>
    private IEnumerable<HashSet<int>> Parts()
    {
        var unseen = Enumerable.Range(0, grid.NodeCount).ToHashSet();
        for (var first = 0; first < grid.NodeCount; first++)
        {
            List<int> part = unseen.Remove(first) ? [first] : [];
            for (var next = 0; next < part.Count; next++)
            for (var other = 0; other < grid.NodeCount; other++)
                if (Matrix.At(other, part[next]) != 0 && unseen.Remove(other))
                    part.Add(other);
            if (part.Count > 0)
                yield return [.. part];
        }
    }

    /// <summary>A_K and S_K of a box of fine cells, on its own nodes, x fastest.</summary>
    public (Matrix<double> Stiffness, Matrix<double> Mass) CellMatrices(
        int[] lower,
        int[] upper,
        IReadOnlyList<int> nodes,
        Weight weight
    )
    {
        var stiffness = Matrix<double>.Build.Dense(nodes.Count, nodes.Count);
        var mass = Matrix<double>.Build.Dense(nodes.Count, nodes.Count);
        var local = nodes.Select((node, i) => (node, i)).ToDictionary();
        var widths = lower.Select((from, axis) => (upper[axis] - from) * grid.Spacing(axis)).ToArray();
        foreach (var cell in Product(lower.Select((from, axis) => Enumerable.Range(from, upper[axis] - from))))
        foreach (var at in Points(cell, ThreePoints))
        {
            var kappa = Kappa(cell);
            var coarse = Shapes(
                cell,
                [.. widths.Select((width, axis) => (at.Position[axis] - lower[axis] * grid.Spacing(axis)) / width)],
                widths
            );
            var density =
                weight == Weight.Uniform
                    ? 12 * widths.Select((width, axis) => kappa[axis, axis] / width / width).Sum()
                    : (coarse.Length - 1) * coarse.Sum(eta => eta.Gradient * kappa * eta.Gradient);
            foreach (var a in at.Shapes)
            foreach (var b in at.Shapes)
            {
                stiffness[local[a.Node], local[b.Node]] += at.Weight * (a.Gradient * kappa * b.Gradient);
                mass[local[a.Node], local[b.Node]] += at.Weight * density * a.Value * b.Value;
            }
        }
        return (stiffness, mass);
    }

    public static IEnumerable<T[]> Product<T>(IEnumerable<IEnumerable<T>> factors) =>
        factors.Aggregate(
            (IEnumerable<T[]>)
                [
                    [],
                ],
            (heads, factor) => from last in factor from head in heads select (T[])[.. head, last]
        );

    private IEnumerable<(int Node, double Value)> AtCorners(int[] cell, BoundaryPiece piece) =>
        Points(cell, [(0, 1), (1, 1)], piece)
            .Select(at => (at.Shapes.MaxBy(shape => shape.Value)!.Node, Read(piece.Value, at.Position)));

    private static int Axis(BoundaryPiece piece) => (int)piece.Side / 2;

    private static bool IsUpper(BoundaryPiece piece) => piece.Side is Side.XMax or Side.YMax or Side.ZMax;

    private void Add(Point at, Func<Shape, Shape, double> form, double load)
    {
        foreach (var a in at.Shapes)
        {
            Load[a.Node] += at.Weight * load * a.Value;
            foreach (var b in at.Shapes)
                Matrix[a.Node, b.Node] += at.Weight * form(a, b);
        }
    }

    private double Read(Field? field, double[] position) =>
        field?.At(grid, position[0], position[1], position.ElementAtOrDefault(2)) ?? 0;

    private Matrix<double> Kappa(int[] cell) =>
        Matrix<double>.Build.Dense(cell.Length, cell.Length, (a, b) =>
            Read(problem.Kappa.Component(a, b), [.. cell.Select((index, axis) => (index + 0.5) * grid.Spacing(axis))])
        );

    private bool Holds(BoundaryPiece piece, int[] cell) =>
        cell[Axis(piece)] == (IsUpper(piece) ? grid.Cells[Axis(piece)] - 1 : 0)
        && (piece.Where is null || Read(piece.Where, Points(cell, [(0.5, 1)], piece).Single().Position) != 0);

    private IEnumerable<Point> Points(int[] cell, (double Point, double Weight)[] rule, BoundaryPiece? face = null)
    {
        double[] widths = [.. cell.Select((_, axis) => grid.Spacing(axis))];
        return Product(
                cell.Select(
                    (_, axis) =>
                        face is not null && axis == Axis(face) ? [(IsUpper(face) ? 1 : 0, 1 / widths[axis])] : rule
                )
            )
            .Select(point => new Point(
                [.. point.Select((p, axis) => (cell[axis] + p.Point) * widths[axis])],
                point.Select((p, axis) => p.Weight * widths[axis]).Aggregate((a, b) => a * b),
                Shapes(cell, [.. point.Select(p => p.Point)], widths)
            ));
    }

    private Shape[] Shapes(int[] cell, double[] local, double[] widths) =>
        [
            .. Product(cell.Select(_ => Enumerable.Range(0, 2)))
                .Select(corner =>
                {
                    double Value(int derivative) =>
                        corner
                            .Select(
                                (step, axis) =>
                                    axis == derivative
                                        ? (2 * step - 1) / widths[axis]
                                        : (step == 1 ? local[axis] : 1 - local[axis])
                            )
                            .Aggregate((a, b) => a * b);
                    var node = Enumerable
                        .Range(0, cell.Length)
                        .Reverse()
                        .Aggregate(0, (number, axis) => number * (grid.Cells[axis] + 1) + cell[axis] + corner[axis]);
                    return new Shape(node, Value(-1), Vector<double>.Build.Dense(cell.Length, Value));
                }),
        ];

    private sealed record Shape(int Node, double Value, Vector<double> Gradient);

    private sealed record Point(double[] Position, double Weight, Shape[] Shapes);
}
