using FsCheck;
using FsCheck.Fluent;

namespace Cem.Properties.Tests.Generators;

/// <summary>Lets a property take a <see cref="Scenario"/> as a parameter.</summary>
public static class Scenarios
{
    public static Arbitrary<Scenario> Any() => ScenarioGenerator.Solid;

    public static Arbitrary<Porous> AnyPorous() =>
        ScenarioGenerator.WithVoids.Convert(scenario => new Porous(scenario), porous => porous.Scenario);
}

/// <summary>A scenario with voids, and perhaps with lower bounds.</summary>
public sealed record Porous(Scenario Scenario);
