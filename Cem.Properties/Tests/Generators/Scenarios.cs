using FsCheck;

namespace Cem.Properties.Tests.Generators;

/// <summary>Lets a property take a <see cref="Scenario"/> as a parameter.</summary>
public static class Scenarios
{
    public static Arbitrary<Scenario> Any() => Scenario.Arbitrary;
}
