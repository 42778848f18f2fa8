using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Cem.Domain;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;
using FsCheck;

namespace Cem.Properties.Tests.Formats;

public class MediaTests
{
    // Users rely on a seed for good. If one of these fails, mend the generator and leave the hash.
    [Theory]
    [InlineData("channels", 2, "65E37D059EA7E522")]
    [InlineData("channels", 3, "F9747305AF65ADFC")]
    [InlineData("inclusions", 2, "2BFC43DED3397DBB")]
    [InlineData("inclusions", 3, "6AF745CBFEDB02A5")]
    [InlineData("lognormal", 2, "A99B6775845B7437")]
    [InlineData("lognormal", 3, "6391FA75F4654E8E")]
    public void ASeedAlwaysGivesTheSameBits(string pattern, int dimension, string hash)
    {
        var field = pattern switch
        {
            "channels" => Media.Channels(7, 1e4),
            "inclusions" => Media.Inclusions(7, 1e4),
            _ => Media.Lognormal(7, 1e4),
        };
        var values = field.AtCells(dimension == 2 ? Grid.Unit(400, 300) : Grid.Unit(48, 40, 32));
        Assert.Equal(hash, Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes(values.AsSpan())))[..16]);
    }

    [SeededProperty(20)]
    public void TwoPhaseMediaHoldBothPhasesOnAnyBox(DoNotSize<int> seed, bool isVolume)
    {
        Grid grid = isVolume ? new([31, 29, 23], [3, 1e-6, 50]) : new([97, 83], [1200, 0.5]);
        foreach (var field in new[] { Media.Channels(seed.Item, 1e5), Media.Inclusions(seed.Item, 1e5) })
        {
            var values = field.AtCells(grid);
            Assert.Equal([1, 1e5], values.Distinct().Order());
            Assert.InRange(values.Count(value => value > 1) / (double)values.Length, 0.04, 0.25);
            Assert.Equal(field.AtCells(Grid.Unit(grid.Cells)).ToArray(), values.ToArray());
        }
    }

    [SeededProperty(20)]
    public void ALognormalMediumSpansItsContrastSmoothlyWithNoRepeats(DoNotSize<int> seed, bool isVolume)
    {
        var values = Media
            .Lognormal(seed.Item, 1e6)
            .AtCells(isVolume ? new([40, 20, 10], [2, 3, 4]) : new([120, 50], [2, 3]));
        Assert.Equal(1, values.Min(), 1e-9);
        Assert.Equal(1e6, values.Max(), 1e-3);
        Assert.Equal(values.Length, values.Distinct().Count());
        double[] logs = [.. values.Select(Math.Log10)];
        var mean = logs.Average();
        var correlation =
            logs.Skip(1).Zip(logs, (a, b) => (a - mean) * (b - mean)).Sum() / logs.Sum(a => (a - mean) * (a - mean));
        Assert.InRange(correlation, 0.75, 1);
    }

    [Fact]
    public void MediaAreEqualByTheirArgumentsEvenAfterSampling()
    {
        var sampled = Media.Channels(3, 10);
        var values = sampled.AtCells(Grid.Unit(50, 50));
        Assert.Equal(Media.Channels(3, 10), sampled);
        Assert.Equal(Media.Channels(3, 10).GetHashCode(), sampled.GetHashCode());
        Assert.DoesNotContain(sampled, new[] { Media.Channels(4, 10), Media.Channels(3, 11), Media.Inclusions(3, 10) });
        Assert.NotEqual(Media.Channels(4, 10).AtCells(Grid.Unit(50, 50)).ToArray(), values.ToArray());
    }
}
