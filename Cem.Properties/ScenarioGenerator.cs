using Cem.Domain;
using Cem.Pipeline;
using FsCheck;
using FsCheck.Fluent;

namespace Cem.Properties;

/// <summary>Generates well-posed problems, one in six in three dimensions, and shrinks them towards the plainest.</summary>
internal static class ScenarioGenerator
{
    public static Arbitrary<Scenario> Arbitrary =>
        Arb.From(Gen.OneOf(Generator, Generator, Porous(lowerBounds: false)), Shrink);

    /// <summary>Problems with no void.</summary>
    public static Arbitrary<Scenario> Solid => Arb.From(Generator, Shrink);

    /// <summary>Problems with voids, of which half have lower bounds too.</summary>
    public static Arbitrary<Scenario> WithVoids =>
        Arb.From(Gen.OneOf(Porous(lowerBounds: false), Porous(lowerBounds: true)), Shrink);

    private static Gen<Scenario> Porous(bool lowerBounds) =>
        from solid in Generator
        from porosity in Gen.Choose(1, 70)
        let scenario = solid with
        {
            Porosity = porosity,
            LowerBounds = lowerBounds,
        }
        where IsHeld(scenario)
        select scenario;

    private static Gen<Scenario> Generator =>
        from solid in Gen.Elements(false, false, false, false, false, true)
        from coarse in Gen.Choose(solid ? 2 : 1, solid ? 3 : 8).Three()
        from width in Gen.Choose(4, solid ? 4 : 6)
        from extra in Gen.Elements(0, 0, 1, 3)
        from stretch in Gen.Elements(1, 1, 1, 2, 3, 8)
        from texture in Gen.Elements(Enum.GetValues<Texture>())
        from decades in Gen.Choose(0, 6)
        from sides in Gen.Elements(
                SideKind.Free,
                SideKind.Free,
                SideKind.Free,
                SideKind.Dirichlet,
                SideKind.Contact,
                SideKind.Contact,
                SideKind.Neumann,
                SideKind.Robin,
                SideKind.Split
            )
            .ArrayOf(5)
        from flags in Gen.Elements(false, false, true).ArrayOf(4)
        from space in Gen.Elements(Space.Rebuilt, Space.Fixed)
        from seed in Gen.Choose(0, 999_999)
        // Stretched cells spend their eigenvectors on one axis, where too many would be linearly dependent.
        from eigenvectors in Gen.Choose(1, stretch == 1 ? 5 : width - 1)
        from layers in Gen.Choose(1, 4)
        let scenario = new Scenario
        {
            Coarse = (coarse.Item1, coarse.Item2, solid ? coarse.Item3 : 0),
            Width = width,
            Extra = extra,
            Stretch = stretch,
            Texture = texture,
            Decades = decades,
            Sides = (sides[0], sides[1], sides[2], sides[3], sides[4]),
            Tensor = flags[0],
            Data = flags[1],
            Weight = flags[2] ? Weight.Lagrange : Weight.Uniform,
            SourceCorrector = flags[3],
            Space = space,
            Seed = seed,
            Eigenvectors = eigenvectors,
            Layers = layers,
        }
        where IsHeld(scenario)
        select scenario;

    private static bool IsHeld(Scenario scenario) =>
        scenario.SideList.Any(kind => kind is not (SideKind.Free or SideKind.Neumann))
        && (scenario is { Porosity: 0, LowerBounds: false } || FineProblem.Of(scenario.Problem).IsSucc);

    private static IEnumerable<Scenario> Shrink(Scenario scenario) =>
        Simpler(scenario).Where(candidate => candidate != scenario && IsHeld(candidate));

    private static IEnumerable<Scenario> Simpler(Scenario s)
    {
        static int Less(int value, int least) => Math.Max(least, value - 1);
        yield return s with
        {
            Coarse = (s.Coarse.X, s.Coarse.Y, 0),
        };
        yield return s with
        {
            Coarse = (Less(s.Coarse.X, 1), s.Coarse.Y, s.Coarse.Z),
        };
        yield return s with
        {
            Coarse = (s.Coarse.X, Less(s.Coarse.Y, 1), s.Coarse.Z),
        };
        yield return s with
        {
            Width = Less(s.Width, 4),
        };
        yield return s with
        {
            Extra = 0,
        };
        yield return s with
        {
            Stretch = 1,
        };
        yield return s with
        {
            Texture = Texture.Homogeneous,
        };
        yield return s with
        {
            Decades = Less(s.Decades, 0),
        };
        yield return s with
        {
            Tensor = false,
        };
        yield return s with
        {
            Porosity = 0,
        };
        yield return s with
        {
            LowerBounds = false,
        };
        yield return s with
        {
            Data = false,
        };
        yield return s with
        {
            Weight = Weight.Uniform,
        };
        yield return s with
        {
            SourceCorrector = false,
        };
        yield return s with
        {
            Eigenvectors = Less(s.Eigenvectors, 1),
        };
        yield return s with
        {
            Layers = Less(s.Layers, 1),
        };
        yield return s with
        {
            Sides = s.Sides with { XMin = SideKind.Free },
        };
        yield return s with
        {
            Sides = s.Sides with { XMax = SideKind.Free },
        };
        yield return s with
        {
            Sides = s.Sides with { YMin = SideKind.Free },
        };
        yield return s with
        {
            Sides = s.Sides with { YMax = SideKind.Free },
        };
        yield return s with
        {
            Sides = s.Sides with { ZMin = SideKind.Free },
        };
    }
}
