using System.Globalization;
using System.Text;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;
using FsCheck;

namespace Cem.Properties.Tests.Formats;

public class TextTests
{
    private static readonly double[] Values = [1.5, 2, 1000, 0.25, 5, 6];

    [Theory]
    [InlineData("1.5, 2, 1.0D+03,\n.25, 5, 6,\n\n\n\u001A")]
    [InlineData("Layer 3 of the model, in mD\n\nA,B,C\n1.5,2,1000\n,,\n0.25,5,6")]
    [InlineData("1.5 2 1000;\n0.25 5 6;")]
    [InlineData("sep=;\n1,5;2;1.000\n0,25;5;6")]
    [InlineData("\"1.5\",\"2\",\"1,000.0\"\n\"0.25\",\"5\",\"6\"")]
    [InlineData("% made on 01/02/2024\n 1.5 2 1e3 # first\n 0.25 5 6")]
    [InlineData(",0,1,2\n0,1.5,2,1000\n1,0.25,5,6")]
    [InlineData("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,2,1000\n\"2\",0.25,5,6")]
    [InlineData(",,1.5,2,1000\n,,0.25,5,6")]
    [InlineData("2 3\n1.5 2 1000\n0.25 5 6")]
    [InlineData("0,1,2\n1.5,2,1000\n0.25,5,6")]
    [InlineData("SPECGRID\n 3 1 2 1 F /\nNOECHO\nPERMX -- mD\n 1.5 2 1*1e3\n .25 5 6/ end")]
    public void TablesAreReadAsTheyAreSaved(string text) => Samples.Text(text).Holds([3, 2], Values);

    [Theory]
    [InlineData("1,5\n2\n1000\n0,25\n5\n6", null)]
    [InlineData("1,50\n2,00\n1000,00\n0,25\n5,00\n6,00", null)]
    [InlineData("k\n15.0-001\n2 1000 0.25 5\n6", null)]
    [InlineData("# id KX\n1 1.5\n2 2\n3 1000\n4 0.25\n5 5\n6 6", "kx")]
    [InlineData("rock;k\n;mD\nfine sand;1,5\nclay;2\nclay;1000\nsilt;0,25\nclay;5\nclay;6", "2")]
    [InlineData("Layer 85\n1 1.5\n2 2\n3 1000\n4 0.25\n5 5\n6 6", "2")]
    public void ListsAreReadAsTheyAreSaved(string text, string? column) =>
        Samples.Text(text, new() { Shape = [3, 2], Column = column }).Holds([3, 2], Values);

    [SeededProperty(300)]
    public void AnyEncodingLineEndSeparatorAndNotationGivesTheSameTable(DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var (width, height) = (random.Next(3, 7), random.Next(2, 7));
        double[] values = [.. Enumerable.Range(0, width * height).Select(_ => random.Next(-9999, 9999) / 4.0)];
        var (separator, mark) = random.Pick(
            (",", "."),
            (", ", "."),
            (";", "."),
            (";", ","),
            ("\t", "."),
            ("\t", ","),
            ("  ", "."),
            (" ", ",")
        );
        var (notation, exponent) = (random.Pick("F2", "E7"), random.Pick("E", "e", "D"));
        var rows = values
            .Select(value =>
                value.ToString(notation, CultureInfo.InvariantCulture).Replace(".", mark).Replace("E", exponent)
            )
            .Chunk(width)
            .Select(row => string.Join(separator, row));
        var text = string.Join(
            random.Pick("\n", "\r\n", "\r", "\n\n"),
            [random.Pick("", "Perméabilité, run 2", "# 1 2 3"), .. rows]
        );
        var encoding = random.Pick(
            Encoding.UTF8,
            Encoding.Latin1,
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            Encoding.UTF32
        );
        var start = encoding == Encoding.UTF32 || random.Next(2) == 0 ? encoding.GetPreamble() : [];
        FieldFile.Read([.. start, .. encoding.GetBytes(text)], "MEDIUM.CSV").Holds([width, height], values);
    }

    [Theory]
    [InlineData("1 2.O 3\n4 5 6\n7 8 9", "line 1, column 2: \"2.O\"")]
    [InlineData("1,2\n#N/A,3\n4,5", "line 2, column 1")]
    [InlineData("1,2,3\n4,,6", "line 2, column 2: the cell is empty")]
    [InlineData("1 2 3\n\n4 5", "line 3 has 2 values")]
    [InlineData("1 2\n3 nan", "cell (1, 1) holds NaN")]
    [InlineData("1\n2\n3\n4", "flat list of 4 values; give shape")]
    [InlineData("10,000\t1\n1\t1,500", "decimal = \",\"")]
    [InlineData("version https://git-lfs.github.com/spec/v1\nsize 12", "Git LFS")]
    [InlineData("PERMX\n4*1 /\nPORO\n4*0.2 /", "PERMX (4), PORO (4). Choose one, as with name")]
    [InlineData("DIMENS\n2 2 1 /\nPERMX\n3* 1 /", "default on line 4")]
    [InlineData("DIMENS\n2 2 1 /\nPERMX\n4*1", "does not end with a slash")]
    [InlineData("DIMENS\n2 2 1 /\nPERMX\n9999999*1 /", "holds 9999999 values, but the file's grid is 2 x 2 x 1")]
    public void WhatIsWrongOrAmbiguousIsRefused(string text, string message) =>
        Assert.Contains(message, Samples.Text(text).Faults());

    [Fact]
    public void KeysSettleWhatACommaMeans()
    {
        Samples.Text("10,000\t1\n1\t1,500", new() { DecimalMark = '.' }).Holds([2, 2], [1e4, 1, 1, 1500]);
        Samples.Text("10,000\t1\n1\t1,500", new() { DecimalMark = ',' }).Holds([2, 2], [10, 1, 1, 1.5]);
        var list = new FieldFileOptions { Shape = [2, 1] };
        Assert.Contains("one number or two", Samples.Text("1,5\n2,5", list).Faults());
        Samples.Text("1,5\n2,5", list with { DecimalMark = ',' }).Holds([2, 1], [1.5, 2.5]);
        Samples.Text("1,5\n2,5", list with { Column = "1" }).Holds([2, 1], [1, 2]);
    }

    [Fact]
    public void ALongNarrowTableIsNotTakenForTheGrid()
    {
        var text = string.Concat(Enumerable.Repeat("1.5 2 3\n", 100));
        Assert.Contains("give shape, and column", Samples.Text(text).Faults());
        Assert.Equal([3, 100], Samples.Text(text, new() { Axes = "yx" }).Value().Shape.ToArray());
    }

    [Fact]
    public void AnEmptyLastColumnIsPointedOut() =>
        Assert.Contains("empty cells", Assert.Single(Samples.Text("1,2,\n3,4,").Value().Warnings));

    [Fact]
    public void ABadFirstRowIsNotTakenForAHeader() =>
        Assert.Contains(
            "line 2, column 2",
            Samples.Text("a,b,c\n1,n/a,3\n4,5,6", new() { Column = "b", Shape = [1, 1] }).Faults()
        );

    [Fact]
    public void GrdeclUnfoldsRepeatsAndAppliesEdits()
    {
        const string Deck =
            "PORO\n6*0.2 /\nPERMX\n3*1 .5 -- 7 /\n2*1e4 /\nCOPY\nPERMX PERMY /\n/\nMULTIPLY\n'PERMX' 2 /\n/\n";
        var content = Samples.Text(Deck, new() { Name = "permx", Shape = [3, 2] });
        content.Holds([3, 2], [2, 2, 2, 1, 2e4, 2e4]);
        Assert.Empty(content.Value().Warnings);
        Samples.Text("3*1 .5 2*1e4 /", new() { Shape = [3, 2] }).Holds([3, 2], [1, 1, 1, 0.5, 1e4, 1e4]);
    }
}
