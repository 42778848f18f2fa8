using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Formats;

/// <summary>Nothing in a text that could be data goes without a word.</summary>
public class TableTests
{
    private const string Points = "x,y,k,phi\n0,1,4,.1\n0,0,1,.1\n1,1,5,.1\n1,0,2,.1\n2,1,6,.1\n2,0,3,.1";

    [Theory]
    [InlineData("1;2\n#NV;3\n4;5", "line 2, column 1")]
    [InlineData("#NULL!,2\n1,3\n4,5", "line 1, column 1")]
    [InlineData("1;2\n#¡VALOR!;#¡VALOR!\n4;5", "line 2, column 1")]
    [InlineData("1;2\n#ЗНАЧ!;3\n4;5", "line 2, column 1")]
    [InlineData("1 2\n3 #WERT!\n4 5", "line 2, column 2")]
    [InlineData("1,2\n--,3\n4,5", "line 2, column 1")]
    [InlineData("1 2\n-- 3\n4 5", "line 2, column 1")]
    [InlineData(",7,3\n1,2,3\n4,5,6", "line 1")]
    [InlineData("NA,NA,3\n1,2,3\n4,5,6", "line 1, column 1")]
    [InlineData("l,2,3\n7,5,6\n1,8,9", "line 1, column 1")]
    [InlineData("# name: kx\n1 2\n3 4\n# name: ky\n5 6\n7 8", "kx (2 x 2), ky (2 x 2)")]
    [InlineData("x y h\n0 0 1\n1 .3 2\n.2 1 3\n.7 .6 4\n.4 .8 5", "scattered")]
    [InlineData(Points, "choose one with column")]
    [InlineData("ncols 2\nnrows 2\ncellsize 1\n1 2 3", "2 columns and 2 rows, but it holds 3")]
    [InlineData("rock (2x2x1)\n1\nk\n1\n2\n3", "2 x 2 x 1 cells, but it holds 3")]
    [InlineData("rock (2x2x1)\n1\nk\n1 2 3 4 5 6 7 8", "2 frames")]
    public void ARowIsNeverDroppedOnAGuess(string text, string message) =>
        Assert.Contains(message, Samples.Text(text).Faults());

    [Theory]
    [InlineData("1,5\n#3,4\n7,2", "line 2 looks like a row")]
    [InlineData("# kx\n1 5\n3 4\n# ky\n5 6\n7 8", "line 4 parts its rows")]
    [InlineData("1 5\n3 4\n\n5 6\n7 8", "line 3 parts its rows")]
    [InlineData(";;\n1;7;3\n4;5;9", "line 1 has only empty cells")]
    [InlineData("l,2\n7,5\n1,8", "line 1 holds numbers")]
    [InlineData("10,20,30\n1.5,7,2\n4,1,9", "could be a header")]
    [InlineData("1,2\n1.5,7\n4,1", "could be a header")]
    [InlineData("y,b,c\n10,7,2\n20,1,9\n30,4,4\n40,2,8", "could label the rows")]
    [InlineData("rock (2x2x1)\n1\nk\n1 -999 3 4", "-999 often stands for a missing value")]
    public void AGuessIsPointedOut(string text, string warning) =>
        Assert.Contains(warning, Assert.Single(Samples.Text(text).Value().Warnings));

    [Theory]
    [InlineData("1,,3\n,,\n,5,", new[] { 1.0, 9, 3, 9, 9, 9, 9, 5, 9 })]
    [InlineData("a;b;c\n;2;3\n;NA;6\n;#NV;8", new[] { 9.0, 2, 3, 9, 9, 6, 9, 9, 8 })]
    [InlineData(",0,1,2\n0,1,,3\n1,,,\n2,7,5,", new[] { 1.0, 9, 3, 9, 9, 9, 7, 5, 9 })]
    [InlineData("1 nan 3\n4 NA 6\n7 1 2", new[] { 1.0, 9, 3, 4, 9, 6, 7, 1, 2 })]
    public void MissingFillsEmptyCells(string text, double[] expected) =>
        Samples.Text(text, new() { Missing = 9 }).Holds([3, 3], expected);

    [Fact]
    public void CoordinatesPlaceTheRows()
    {
        double[] expected = [1, 2, 3, 4, 5, 6];
        Samples.Text(Points, new() { Column = "k" }).Holds([3, 2], expected);
        Samples.Text(Points, new() { Column = "3", Shape = [3, 2] }).Holds([3, 2], expected);
        Samples.Text("y\\x,0.5,1.5,2.5\n30,7,8,9\n20,4,5,6\n10,1,2,3").Holds([3, 3], [.. expected, 7, 8, 9]);
        Samples.Text("rock\n3\nx\ny\nk\n0 0 1\n0 1 4\n1 0 2\n1 1 5\n2 0 3\n2 1 6").Holds([3, 2], expected);
        Samples.Text("# x y z\n0 0 1\n1 0 2\n2 0 3\n0 1 4\n2 1 6").Holds([3, 2], [1, 2, 3, 4, 0, 6]);
    }

    [Fact]
    public void AxesOverruleCoordinatesWithAWarningIfTheyDiffer()
    {
        Assert.Empty(
            Samples
                .Text(
                    Points,
                    new()
                    {
                        Column = "k",
                        Shape = [3, 2],
                        Axes = "x-y",
                    }
                )
                .Value()
                .Warnings
        );
        var overruled = Samples.Text(
            Points,
            new()
            {
                Column = "k",
                Shape = [3, 2],
                Axes = "yx",
            }
        );
        overruled.Holds([3, 2], [4, 1, 5, 2, 6, 3]);
        Assert.Contains("coordinates", Assert.Single(overruled.Value().Warnings));
    }

    [Fact]
    public void KeysSettleWhatIsData()
    {
        Samples.Text("1,2,3\n7,5,6\n1,8,9", new() { Shape = [3, 2] }).Holds([3, 2], [7, 5, 6, 1, 8, 9]);
        Samples.Text("# name: kx\n1 2\n3 4\n# name: ky\n5 6\n7 8", new() { Name = "ky" }).Holds([2, 2], [5, 6, 7, 8]);
        Samples
            .Text("rock\n2\nk\nphi\n1 5\n2 6\n3 7\n4 8", new() { Name = "phi", Shape = [2, 2] })
            .Holds([2, 2], [5, 6, 7, 8]);
        Samples.Text("rock (2x2x1)\n1\nk\n1 2 3 4 5 6 7 8", new() { Frame = 2 }).Holds([2, 2], [5, 6, 7, 8]);
    }
}
