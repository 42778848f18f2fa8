using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline;
using FsCheck;

namespace Cem.Properties;

/// <summary>What a side of a generated problem carries.</summary>
internal enum SideKind
{
    Free,
    Dirichlet,
    Contact,
    Neumann,
    Robin,

    /// <summary>Dirichlet on one part and contact on the rest.</summary>
    Split,
}

internal enum Texture
{
    Homogeneous,
    Smooth,
    Inclusions,
    Channels,
    Pixels,
}

/// <summary>A problem and a method, in terms small enough to print and to shrink.</summary>
public sealed record Scenario
{
    internal Scenario() { }

    /// <summary>Generates well-posed problems, one in six in three dimensions and one in three with voids, and shrinks them towards the plainest.</summary>
    public static Arbitrary<Scenario> Arbitrary => ScenarioGenerator.Arbitrary;

    /// <summary>Coarse cells per axis; a Z of 0 means two dimensions.</summary>
    internal (int X, int Y, int Z) Coarse { get; init; } = (2, 2, 0);

    /// <summary>Fine cells per coarse one.</summary>
    internal int Width { get; init; } = 4;

    /// <summary>Further fine cells along x, which make the coarse grid uneven.</summary>
    internal int Extra { get; init; }

    /// <summary>The fine cells' aspect ratio.</summary>
    internal int Stretch { get; init; } = 1;

    internal Texture Texture { get; init; }

    /// <summary>The contrast is 10 to this power.</summary>
    internal int Decades { get; init; }

    internal bool Tensor { get; init; }

    /// <summary>The percentage of cells that are voids, roughly: in smooth pores if it is even, and else scattered.</summary>
    internal int Porosity { get; init; }

    /// <summary>Whether the contact pieces of the upper sides are lower bounds.</summary>
    internal bool LowerBounds { get; init; }

    internal (SideKind XMin, SideKind XMax, SideKind YMin, SideKind YMax, SideKind ZMin) Sides { get; init; }

    /// <summary>Whether Dirichlet values and gaps differ from zero.</summary>
    internal bool Data { get; init; }

    internal int Seed { get; init; }

    internal int Eigenvectors { get; init; } = 3;

    internal int Layers { get; init; } = 2;

    internal Space Space { get; init; }

    internal Weight Weight { get; init; }

    internal bool SourceCorrector { get; init; }

    internal SideKind[] SideList =>
        [Sides.XMin, Sides.XMax, Sides.YMin, Sides.YMax, Coarse.Z == 0 ? SideKind.Free : Sides.ZMin];

    internal ImmutableArray<int> CoarseCells => Coarse.Z == 0 ? [Coarse.X, Coarse.Y] : [Coarse.X, Coarse.Y, Coarse.Z];

    internal Grid Grid
    {
        get
        {
            ImmutableArray<int> cells =
            [
                .. CoarseCells.Select((count, axis) => count * Width + (axis == 0 ? Extra : 0)),
            ];
            return new Grid(cells, [.. cells.Select((count, axis) => count * (axis == Seed % 2 ? Stretch : 1) / 32.0)]);
        }
    }

    /// <summary>A multiscale method that suits the problem, with no tolerance and no estimate.</summary>
    public Method Method =>
        new()
        {
            Coarse = CoarseCells,
            Eigenvectors = Eigenvectors,
            Layers = Layers,
            Space = Space,
            Weight = Weight,
            SourceCorrector = SourceCorrector,
            Estimate = false,
        };

    internal ContactPipeline Multiscale => new(Method) { Executor = Executor.Sequential };

    internal ContactPipeline Fine => Multiscale with { Method = Method with { Solver = Solver.Fine } };

    /// <summary>The problem, built anew at each call.</summary>
    public Problem Problem => Build();

    /// <inheritdoc/>
    public override string ToString() =>
        $"Cells = {Grid}, Coarse = {string.Join(" x ", CoarseCells)}, Stretch = {Stretch}, "
        + $"Texture = {Texture}, Contrast = 1e{Decades}, Tensor = {Tensor}, Porosity = {Porosity}, "
        + $"Sides = [{string.Join(", ", SideList.Take(Grid.Dimension == 3 ? 5 : 4).Select((kind, side) => $"{(Side)side} {kind}"))}], "
        + $"Data = {Data}, LowerBounds = {LowerBounds}, Seed = {Seed}, Eigenvectors = {Eigenvectors}, Layers = {Layers}, "
        + $"Space = {Space}, Weight = {Weight}, SourceCorrector = {SourceCorrector}";

    /// <summary>The problem, with κ and every load times <paramref name="scale"/>, and perhaps mirrored in x.</summary>
    internal Problem Build(double scale = 1, bool mirrored = false)
    {
        var grid = Grid;
        var random = new Random(Seed);

        // Data are functions on the unit cube, so that they look alike in any box.
        Field On(Func<double, double, double, double> function) =>
            Field.Of(
                (x, y, z) =>
                    function(
                        mirrored ? 1 - x / grid.Size[0] : x / grid.Size[0],
                        y / grid.Size[1],
                        grid.Dimension == 3 ? z / grid.Size[2] : 0
                    )
            );
        Func<double, double, double, double> Wave(double frequency)
        {
            double[] k = [.. Enumerable.Range(0, 4).Select(_ => frequency * (2 * random.NextDouble() - 1))];
            return (x, y, z) => Math.Sin(k[0] * x + k[1] * y + k[2] * z + k[3]);
        }
        var kappa = WithVoids(grid, Kappa(grid, random, Wave(25), Wave(25)));
        var angle = Wave(4);
        var source = Wave(9);
        Field Component(Func<double, double> ofAngle) =>
            On((x, y, z) => scale * kappa(x, y, z) * ofAngle(2 * angle(x, y, z)));
        var conductivity = Tensor
            ? Conductivity.Tensor(
                Component(t => 1 + 0.8 * Math.Cos(t)),
                Component(t => 1 - 0.8 * Math.Cos(t)),
                grid.Dimension == 3 ? Component(_ => 2) : null,
                Component(t => (mirrored ? -0.8 : 0.8) * Math.Sin(t)),
                null,
                grid.Dimension == 3 ? Component(_ => 0.3) : null
            )
            : Component(_ => 1);
        var floating = SideList.All(kind => kind is SideKind.Free or SideKind.Contact or SideKind.Neumann);
        var pieces = SideList.SelectMany(
            (kind, index) =>
            {
                var side = (Side)(mirrored && index < 2 ? 1 - index : index);
                var wave = Wave(6);
                var value = On((x, y, z) => Data ? 0.02 * wave(x, y, z) + 0.01 : 0);
                var flux = On((x, y, z) => scale * 0.2 * (wave(x, y, z) + (floating ? 1 : 0)));
                var contact =
                    LowerBounds && index % 2 == 1
                        ? BoundaryPiece.Contact(side, On((x, y, z) => -0.011 + 0.001 * wave(x, y, z))) with
                        {
                            Bound = Bound.Lower,
                        }
                        : BoundaryPiece.Contact(side, value);
                bool IsLow(double x, double y) => (index < 2 ? y : x) < 0.3712;
                return kind switch
                {
                    SideKind.Dirichlet => [BoundaryPiece.Dirichlet(side, value)],
                    SideKind.Contact => [contact],
                    SideKind.Neumann => [BoundaryPiece.Neumann(side, flux)],
                    SideKind.Robin => [BoundaryPiece.Robin(side, On((x, y, z) => scale * (3 + wave(y, x, z))), flux)],
                    SideKind.Split =>
                    [
                        BoundaryPiece.Dirichlet(side, value) with
                        {
                            Where = On((x, y, _) => IsLow(x, y) ? 1 : 0),
                        },
                        contact with
                        {
                            Where = On((x, y, _) => IsLow(x, y) ? 0 : 1),
                        },
                    ],
                    _ => Array.Empty<BoundaryPiece>(),
                };
            }
        );

        // A body held by contact alone needs a positive total load; the cosine adds nothing to it.
        var load = On(
            (x, y, z) =>
                scale * (floating ? 0.3 + 0.2 * source(x, y, z) + 4 * Math.Cos(Math.PI * x) : source(x, y, z) + 0.2)
        );
        return new Problem(grid, conductivity, load, [.. pieces]);
    }

    private static int CellAt(Grid grid, double x, double y, double z) =>
        (int)(x * grid.Cells[0])
        + grid.Cells[0] * ((int)(y * grid.Cells[1]) + grid.Cells[1] * (int)(z * grid.Cells[^1]));

    private Func<double, double, double, double> WithVoids(Grid grid, Func<double, double, double, double> kappa)
    {
        var random = new Random(~Seed);
        double[] draws = [.. Enumerable.Range(0, grid.CellCount).Select(_ => random.NextDouble())];
        double Pores(double x, double y, double z) =>
            (1 + Math.Sin(14 * x + 5 * z + Seed) * Math.Cos(11 * y - 4 * x + 9 * z)) / 2;
        double Draw(double x, double y, double z) => Porosity % 2 == 0 ? Pores(x, y, z) : draws[CellAt(grid, x, y, z)];
        return (x, y, z) => Porosity > 0 && 100 * Draw(x, y, z) < Porosity ? 0 : kappa(x, y, z);
    }

    private Func<double, double, double, double> Kappa(
        Grid grid,
        Random random,
        Func<double, double, double, double> first,
        Func<double, double, double, double> second
    )
    {
        var contrast = Math.Pow(10, Decades);
        double[] pixels = [.. Enumerable.Range(0, grid.CellCount).Select(_ => random.NextDouble())];
        return Texture switch
        {
            Texture.Smooth => (x, y, z) => Math.Pow(contrast, (1 + first(x, y, z) * second(x, y, z)) / 2),
            Texture.Inclusions => (x, y, z) => first(x, y, z) * second(x, y, z) > 0.45 ? contrast : 1,
            Texture.Channels => (x, y, z) => first(x, y, z) > 0.85 ? contrast : 1,
            Texture.Pixels => (x, y, z) => Math.Pow(contrast, pixels[CellAt(grid, x, y, z)]),
            _ => (_, _, _) => 1,
        };
    }
}
