using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Cli;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Formats;

public class DeckTests
{
    private const string Start = "RUNSPEC\nTITLE\nA deck 1/2\nDIMENS\n3 1 2 /\nGRID\nPERMX\n1 2 3 4 5 6 /\n";
    private const string Pillars = "COORD\n0 0 0 0 0 9  2 0 0 2 0 9  0 3 0 0 3 9  2 3 0 2 3 9 /\n";

    private static readonly FieldFileOptions Permeability = new() { Name = "PERMX" };

    [Theory]
    [InlineData("BOX\n2 3 1 1 2 2 /\nPERMX\n8 9 /\nENDBOX\nADD\nPERMX 1 /\n/", new[] { 2.0, 3, 4, 5, 9, 10 })]
    [InlineData(
        "EQUALS\n'PORO' .2 1 1 1 1 1 2 /\n'PERMX' 7 / that box\n/\nMULTIPLY\nPERMX 2 /\n/",
        new[] { 14.0, 4, 6, 14, 10, 12 }
    )]
    [InlineData("BOX\n1 1 1 1 1 1 /\nADD\nPERMX 1 3 3 1 1 2 2 /\n/\nADD\nPERMX 10 /\n/", new[] { 11.0, 2, 3, 4, 5, 7 })]
    [InlineData("MULTIPLY\nPERMX 10 4* 2 2 /\n/", new[] { 1.0, 2, 3, 40, 50, 60 })]
    [InlineData(
        "COPY\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ .5 /\n/\nCOPY\nPERMZ PERMX 1 2 1 1 1 1 /\n/",
        new[] { .5, 1, 3, 4, 5, 6 }
    )]
    [InlineData("MAXVALUE\nPERMX 5 /\n/\nMINVALUE\nPERMX 2 /\n/", new[] { 2.0, 2, 3, 4, 5, 5 })]
    [InlineData("PERMX\n2* 9 3* /", new[] { 1.0, 2, 9, 4, 5, 6 })]
    [InlineData("EQUALS\nACTNUM 0 2 2 1 1 1 2 /\n/", new[] { 1.0, 0, 3, 4, 0, 6 })]
    [InlineData("SKIP\nPERMX\n6*9 /\nENDSKIP\nNTG\n6*1 /\nEND\nPERMX\n6*9 /", new[] { 1.0, 2, 3, 4, 5, 6 })]
    public void EditsApplyInOrder(string edits, double[] expected)
    {
        var content = Samples.Text(Start + edits, Permeability);
        content.Holds([3, 2], expected);
        Assert.Empty(content.Value().Warnings);
    }

    [Theory]
    [InlineData("COPYBOX\nPERMX 1 1 1 1 1 1 2 2 1 1 1 1 /\n/", "COPYBOX")]
    [InlineData("PERMY\n6*1 /\nMULTIREG\nPERMY 2 1 M /\n/\nCOPY\nPERMY PERMX /\n/", "MULTIREG")]
    [InlineData("OPERATE\nACTNUM 6* MULTX ACTNUM 0 /\n/", "OPERATE")]
    [InlineData("MULTZ\n3*0 3*1 /", "MULTZ would change the flow")]
    [InlineData("CARFIN\nLOCAL 1 1 1 1 1 1 2 1 1 /\nPERMX\n7 8 /\nENDFIN", "CARFIN")]
    [InlineData("DZ\n3*1 3*2 /", "DZ varies")]
    [InlineData("7 8 9 /", "come after the slash")]
    [InlineData("DXV\n1 2 1 /", "DX varies")]
    [InlineData("DZ\n6*1 /\nTOPS\n10 11 12 /", "not level")]
    [InlineData("INCLUDE\n'more.inc' /", "INCLUDE on line 9 was not followed")]
    public void WhatIsNotAppliedIsPointedOut(string more, string warning) =>
        Assert.Contains(warning, Assert.Single(Samples.Text(Start + more, Permeability).Value().Warnings));

    [Theory]
    [InlineData("BOX\n1 4 1 1 1 1 /\nPERMX\n4*1 /", "reaches outside the grid")]
    [InlineData("BOX\n1 2 1 1 1 1 /\nPERMX\n3*1 /", "its BOX has 2 cells")]
    [InlineData("COPY\nPERMY PERMX /\n/", "no value in the cell i, j, k = 1, 1, 1")]
    [InlineData("MULTIPLY\nPERMX /\n/", "needs a number")]
    [InlineData("MULTIPLY\nPERMX 1", "truncated")]
    public void ABadEditIsRefused(string more, string message) =>
        Assert.Contains(message, Samples.Text(Start + more, Permeability).Faults());

    [Fact]
    public void CopiesOfTheOnlyArrayNeedNoName()
    {
        const string Copied = Start + "COPY\nPERMX PERMZ /\n/\n";
        Samples.Text(Copied).Holds([3, 2], [1, 2, 3, 4, 5, 6]);
        Assert.Empty(Samples.Text(Copied).Value().Warnings);
        Assert.Contains("may differ", Assert.Single(Samples.Text(Copied + "MULTIPLY\nPERMZ .1 /\n/").Value().Warnings));
    }

    [Fact]
    public void CornerPointsGiveTheSizeOfABoxAndAWarningOtherwise()
    {
        FieldFileContent Read(string depths) =>
            Samples
                .Text($"SPECGRID\n1 1 2 1 F /\n{Pillars}ZCORN\n{depths} /\nPERMX\n1 2 /", new() { Shape = [1, 1, 2] })
                .Value();
        Assert.Equal([2, 3, 10], Read("4*0 8*5 4*10").Size.ToArray());
        Assert.Empty(Read("4*0 8*5 4*10").Warnings);
        Assert.Contains("not a box", Assert.Single(Read("4*0 8*4 4*10").Warnings));
    }

    [Fact]
    public void IncludedFilesAreFoundAndHashed()
    {
        using var workspace = new Workspace(
            "kappa.file = 'a.DATA'\nboundary.ymax.dirichlet = 1\nmethod.solver = 'fine'"
        );
        workspace.Write("a.DATA", "DIMENS\n2 2 1 /\nPATHS\n'R' 'rock' /\n/\nINCLUDE\n'$R/all.inc' /");
        workspace.Write("rock/all.inc", "INCLUDE\n rock/poro.inc /\nINCLUDE -- beside this one\n 'perm.inc'/");
        workspace.Write("rock/poro.inc", "PORO\n4*.2 /");
        workspace.Write("rock/perm.inc", "PERMX\n1 2 3 4 /");
        Assert.Contains("values 1 to 4", workspace.Run().Exits(0).Out);
        Assert.DoesNotContain("changed", workspace.RunFile("out/problem.toml", "again").Error);
        workspace.Write("rock/perm.inc", "PERMX\n1 2 3 5 /");
        Assert.Contains("has changed", workspace.RunFile("out/problem.toml", "again").Error);
        workspace.Write("rock/perm.inc", "INCLUDE\n'../rock/all.inc' /");
        Assert.Contains("in a circle", workspace.Run().Error);
    }
}
