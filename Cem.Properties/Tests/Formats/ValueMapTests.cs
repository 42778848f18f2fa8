using Cem.Domain;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Formats;

public class ValueMapTests
{
    [Fact]
    public void AMapConvertsEveryValueHoweverManyThereAre()
    {
        double[] values = [.. Enumerable.Range(0, 2500).Select(index => index / 100.0)];
        double[] expected = [.. values.Select(value => 2 * Math.Sin(value) - value)];
        ValueMap.Parse("2*sin(v) - v").Value().Convert(values);
        Assert.Equal(expected, values);
    }

    [Fact]
    public void AMapMayUseTheCoordinatesAndLeavesAbsentCellsAlone()
    {
        var map = ValueMap.Parse("10*v + 6*x^2 + y").Value();
        var field = new MappedField(new PixelField([2, 2], [1, 2, double.NaN, 4]), map, Missing: -1);
        Assert.False(map.UsesOnlyValue);
        Assert.Equal([10.625, 23.625, -1, 44.125], field.AtCells(Grid.Unit([2, 2])).ToArray());
    }

    [Fact]
    public void OnlyAMapKnowsV()
    {
        Assert.Contains("unknown name \"v\"", Formula.Parse("2*v").Faults());
        Assert.Contains("the file's value is v", ValueMap.Parse("2*k").Faults());
    }
}
