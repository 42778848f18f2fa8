using Cem.Domain;
using FsCheck;
using FsCheck.Fluent;

namespace Cem.Properties.Tests.Multigrid;

/// <summary>Where the odd voxels may lie.</summary>
public enum Scatter
{
    Everywhere,
    OnContactSide,
    OffContactSide,
}

/// <summary>Single voxels of another κ in a plain medium, with contact at ymin: the hardest case for aggregation.</summary>
/// <param name="Dimension">2 or 3.</param>
/// <param name="Width">Cells along each axis.</param>
/// <param name="Decades">The voxels' κ is 10 to this power.</param>
/// <param name="Percent">Their share of the cells that they may lie in.</param>
/// <param name="Scatter">Where they may lie.</param>
/// <param name="IsWavy">Whether the gap varies, which makes a stiff voxel touch at one corner.</param>
/// <param name="Floats">Whether only contact holds the body.</param>
/// <param name="Seed">Places the voxels.</param>
public sealed record ScatteredVoxels(
    int Dimension,
    int Width,
    int Decades,
    int Percent,
    Scatter Scatter,
    bool IsWavy,
    bool Floats,
    int Seed
)
{
    public static Arbitrary<ScatteredVoxels> Arbitrary => Generator.ToArbitrary();

    private static Gen<ScatteredVoxels> Generator =>
        from dimension in Gen.Elements(2, 2, 3)
        from width in dimension == 2 ? Gen.Choose(12, 80) : Gen.Choose(6, 18)
        from decades in Gen.Elements(-8, -6, -3, 3, 4, 6, 7, 8, 8)
        from percent in Gen.Elements(1, 3, 3, 10, 30, 70)
        from scatter in Gen.Elements(Enum.GetValues<Scatter>())
        from flags in Gen.Elements(false, false, true).Two()
        from seed in Gen.Choose(0, 999_999)
        select new ScatteredVoxels(dimension, width, decades, percent, scatter, flags.Item1, flags.Item2, seed);

    public Problem Build()
    {
        var grid = Dimension == 2 ? Grid.Unit(Width, Width) : Grid.Unit(Width, Width, Width);
        var random = new Random(Seed);
        double Kappa(int cell)
        {
            var touches = cell / Width % Width == 0;
            var mayBeOdd = Scatter == Scatter.Everywhere || touches == (Scatter == Scatter.OnContactSide);
            return random.Next(100) < Percent && mayBeOdd ? Math.Pow(10, Decades) : 1;
        }
        double[] kappa = [.. Enumerable.Range(0, grid.CellCount).Select(Kappa)];
        int CellAt(double x, double y, double z) =>
            (int)(x * Width) + Width * ((int)(y * Width) + (Dimension == 3 ? Width * (int)(z * Width) : 0));
        var contact = BoundaryPiece.Contact(
            Side.YMin,
            Field.Of((x, _, z) => IsWavy ? 0.01 * Math.Sin(9 * x + 5 * z + Seed) : 0)
        );
        return new Problem(
            grid,
            Field.Of((x, y, z) => kappa[CellAt(x, y, z)]),
            Field.Of(
                (x, y, _) =>
                    Floats ? 0.2 + 3 * Math.Cos(Math.PI * x) : -2 * x + 3 * y + Math.Sin(6 * x) * Math.Sin(6 * y)
            ),
            Floats ? [contact] : [contact, BoundaryPiece.Dirichlet(Side.YMax, 0)]
        );
    }
}
