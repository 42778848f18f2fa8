using System.Globalization;
using FsCheck.Xunit;

namespace Cem.Properties.Tests.Support;

/// <summary>A property with a fixed seed. CEM_SEED picks another, and CEM_SCALE multiplies the number of cases.</summary>
public sealed class SeededPropertyAttribute : PropertyAttribute
{
    public SeededPropertyAttribute(int cases = 100)
    {
        Cases = cases;
        MaxTest = cases * Setting("CEM_SCALE", 1);
        Replay = string.Create(CultureInfo.InvariantCulture, $"({Setting("CEM_SEED", 2025)},7046029254386353131)");
    }

    public int Cases { get; }

    private static int Setting(string name, int fallback) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : fallback;
}
