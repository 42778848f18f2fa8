using Cem.Domain;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;
using FsCheck;

namespace Cem.Properties.Tests.Formats;

public class OptionTests
{
    private const string Table = "1 2 3\n4 5 6";

    [SeededProperty]
    public void AxesAndCropPickTheCellsThatTheyName(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        int[] stored = [3, 7, 11];
        int[] axisOf = [0, 1, 2];
        random.Shuffle(axisOf);
        var reversed = Array.ConvertAll(axisOf, _ => random.Next(2) == 0);
        var crop = Enumerable
            .Range(0, 3)
            .Select(axis => stored[Array.IndexOf(axisOf, axis)])
            .Select(length => (Start: random.Next(2), End: length - random.Next(2)))
            .ToArray();
        var axes = string.Concat(axisOf.Select((axis, index) => (reversed[index] ? "-" : "") + "xyz"[axis]));
        double Stored(params int[] cell)
        {
            int Index(int place) => reversed[place] ? stored[place] - 1 - cell[axisOf[place]] : cell[axisOf[place]];
            return Samples.Value(Index(2), Index(1), Index(0));
        }
        IEnumerable<int> Along(int axis) => Enumerable.Range(crop[axis].Start, crop[axis].End - crop[axis].Start);
        Samples
            .Read(random.Pick("volume/fortran.npy", "volume/compressed.npz"), new() { Axes = axes, Crop = [.. crop] })
            .Holds(
                [.. crop.Select(range => range.End - range.Start)],
                from z in Along(2)
                from y in Along(1)
                from x in Along(0)
                select Stored(x, y, z)
            );
    }

    [Fact]
    public void ASliceCountsInTheWholeVolumeAndKeepsTheOtherAxesInOrder()
    {
        double[] expected =
        [
            Samples.Value(2, 4, 1),
            Samples.Value(3, 4, 1),
            Samples.Value(2, 4, 2),
            Samples.Value(3, 4, 2),
        ];
        Samples.Read("volume/8.tif", new() { Slice = (1, 4), Crop = [(2, 4), (1, 3)] }).Holds([2, 2], expected);
        Samples.Read("volume/8.tif", new() { Slice = (1, 4), Crop = [(2, 4), (3, 6), (1, 3)] }).Holds([2, 2], expected);
    }

    [Fact]
    public void AFlatListFollowsAxes()
    {
        Samples.Text("1 2 3 4 5 6", new() { Shape = [3, 2] }).Holds([3, 2], [1, 2, 3, 4, 5, 6]);
        Samples.Text("1 2 3 4\n5 6", new() { Shape = [3, 2], Axes = "x-y" }).Holds([3, 2], [2, 4, 6, 1, 3, 5]);
    }

    [Theory]
    [InlineData("plane/f8.npy")]
    [InlineData("plane/plain.mat")]
    public void AnArrayHasColumnsToo(string file) =>
        Samples
            .Read(file, new() { Column = "3", Shape = [1, 7] })
            .Holds([1, 7], Enumerable.Range(0, 7).Select(y => Samples.Value(2, y)));

    [Fact]
    public void ContrastPartsTheWholeFileHalfwayUnlessToldWhere()
    {
        Samples.Text(Table, new() { Contrast = 9 }).Holds([3, 2], [1, 1, 1, 9, 9, 9]);
        Samples.Text(Table, new() { Contrast = 9, Threshold = 2 }).Holds([3, 2], [1, 9, 9, 9, 9, 9]);
        var onePhase = Samples.Text(Table, new() { Contrast = 9, Crop = [(0, 3), (0, 1)] });
        onePhase.Holds([3, 1], [1, 1, 1]);
        Assert.Contains("one phase only", Assert.Single(onePhase.Value().Warnings));
    }

    [Fact]
    public void TheFieldIsStretchedOverTheBox() =>
        Assert.Equal(6, Samples.Text(Table).Value().Field.At(new Grid([6, 6], [3, 20]), 2.5, 15));

    [Fact]
    public void EachFaultNamesItsKey()
    {
        (FieldFileOptions Options, string Message)[] cases =
        [
            (new() { Axes = "xx" }, "axes = \"xx\""),
            (new() { Axes = "zyx" }, "axes = \"zyx\""),
            (new() { Shape = [2, 3] }, "axes = \"xy\""),
            (new() { Shape = [4, 4] }, "shape asks for 16 values, but it holds 6"),
            (new() { Shape = [2, 1] }, "column = 1 to 3"),
            (new() { Shape = [int.MaxValue, int.MaxValue, int.MaxValue] }, "shape asks for"),
            (new() { Column = "2" }, "give shape"),
            (new() { Threshold = 2 }, "threshold needs contrast"),
            (new() { Contrast = 2, Values = [(1, 1)] }, "either contrast or values"),
            (new() { Values = [(1, 1), (2, 1), (3, 1), (4, 1)] }, "cell (1, 1) holds 5, which is not a label"),
            (new() { Crop = [(0, 4), (0, 1)] }, "crop: [0, 4] along x"),
            (new() { Slice = (2, 0) }, "slice needs a volume"),
        ];
        Assert.All(cases, one => Assert.Contains(one.Message, Samples.Text(Table, one.Options).Faults()));
    }
}
