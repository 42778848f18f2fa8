using System.Collections.Immutable;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Cem.Domain;
using Cem.Pipeline.Formats.Report;

namespace Cem.Properties.Tests.Cli;

public class ReportTests
{
    private const string Solid = """
        cells = [8, 6, 6]
        source = "x - 0.4"
        kappa = "1 + 99*(x + z > 1)"
        boundary = { zmax = { dirichlet = 0 }, zmin = { contact = 0 }, xmax = { contact = 0 } }
        method = { coarse = 2, eigenvectors = 4, layers = 1 }
        """;

    [Theory]
    [InlineData(
        Workspace.Patchy,
        "method.compare=true",
        "Medium κ (log scale)|Source f|Solution u|u on the side|Multiplier λ|Active set by iterate"
            + "|Spectra of the coarse cells"
            + "|One basis function ψ|Decay of that basis function|Error against the fine solution|Active-set iterates"
    )]
    [InlineData(Workspace.Patchy, "source=0", "0 of 25 contact nodes|Solution u")]
    [InlineData(Workspace.Patchy, "method.coarse=1", "Spectra of the coarse cells")]
    [InlineData(Workspace.Parabola, "boundary.ymin={neumann=0}", "There is no contact boundary")]
    [InlineData(Workspace.Parabola, "boundary.xmax={contact=0.1}", "Contact on xmax|Contact on ymin")]
    [InlineData(Workspace.Parabola, "kappa={xx=2,yy=1,xy=-0.5}", "Medium κ_xx|Medium κ_xy|Medium κ_yy")]
    [InlineData(Workspace.Parabola, "size=[1e3,1e-1]", "not to the same scale")]
    [InlineData(Workspace.Parabola, "cells=[1,1]", "Solution u")]
    [InlineData(
        Solid,
        "method.compare=true",
        "u at x = 0.5|u at y = 0.5|u at z = 0.5|Contact on xmax|Active set at z = 0"
    )]
    public void ThePageShowsWhatTheProblemHas(string problem, string setting, string parts)
    {
        using var workspace = new Workspace(problem);
        workspace.Run("--set", setting).Exits(0);
        var page = Regex.Replace(workspace.Read("out/report.html"), "base64,[^\"]*", "");
        Assert.All(parts.Split('|'), part => Assert.Contains(part, page));
        Assert.DoesNotMatch(@"NaN|Infinity|21474836\d\d|<script|https?:", page);
    }

    [Fact]
    public void AUsersTextStaysText()
    {
        var page = RunReport.Html("<b>&", Noise(4, 2), ["<i>"], ["\"<u>"], []);
        Assert.Contains("<h1>&lt;b&gt;&amp;</h1>", page);
        Assert.Contains(">&lt;i&gt;</p>", page);
        Assert.Contains(">&quot;&lt;u&gt;</p>", page);
    }

    /// <summary>Noise does not compress, so no real result of the same size makes a larger page.</summary>
    [Theory]
    [InlineData(400, 100, 3_000_000)]
    [InlineData(1000, 1000, 6_000_000)]
    public void ThePageOfPureNoiseIsBounded(int cells, int iterates, int limit)
    {
        var solution = Noise(cells, iterates);
        var page = RunReport.Html("noise", solution, [], [], []);
        Assert.InRange(page.Length, limit / 4, limit);
    }

    [Theory]
    [InlineData(0, 1, "f: 0 0.2 0.4 0.6 0.8 1")]
    [InlineData(-3e-15, 3e-15, "f: −3e−15 −2e−15 −1e−15 0 1e−15 2e−15 3e−15")]
    [InlineData(300.01, 300.0119, "f − 300.01: 0 0.0005 0.001 0.0015")]
    [InlineData(7, 7, "f: 7")]
    public void TicksAreRoundAndDistinct(double low, double high, string expected)
    {
        var axis = Axis.Linear("f", low, high);
        Assert.Equal(expected, $"{axis.Label}: {string.Join(' ', axis.Ticks.Select(tick => tick.Label))}");
    }

    [Fact]
    public void ASectionHoldsTheValuesOnItsPlane()
    {
        var plane = new Plane(Grid.Unit(2, 3, 1), Normal: 0, Level: 2);
        Assert.Equal([2, 5, 8, 11, 14, 17, 20, 23], plane.AtNodes(node => node).Values);
        Assert.Equal([1, 3, 5], plane.AtCells(cell => cell).Values);
        Assert.Equal(("y", "z", " at x = 1"), (plane.X.Label, plane.Y.Label, plane.Place));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void AFieldIsSampledInTheCellsOfTheSection(int normal)
    {
        var grid = new Grid([3, 205, 4], [1, 2, 3]);
        var field = Field.Of((x, y, z) => x + 10 * y + 100 * z);
        var cells = field.AtCells(grid);
        var plane = new Plane(grid, normal, Level: 2);
        Assert.Equal(plane.AtCells(cell => cells[cell]).Values, plane.AtCells(field).Values);
    }

    /// <summary>The page forbids scripts, so a second page loads it into a frame and measures it from outside.</summary>
    [ChromiumFact]
    public void ABrowserShowsEveryPictureUprightAndEveryLabelWhole()
    {
        using var workspace = new Workspace(Workspace.Patchy);
        workspace.Run("--set", "method.compare=true", "--set", "kappa=1 + 99*(x < 0.5)*(y < 0.5)").Exits(0);
        workspace.Write(
            "probe.html",
            """
            <iframe src="out/report.html" width="1400" height="900" onload="measure(this.contentDocument)"></iframe>
            <script>
            const found = { pictures: 0, clipped: [] };
            function measure(page) {
              found.figures = page.querySelectorAll("figure").length;
              found.overflows = page.documentElement.scrollWidth > 1400;
              for (const text of page.querySelectorAll("text")) {
                const box = text.getBoundingClientRect(), frame = text.closest("figure").getBoundingClientRect();
                if (box.left < frame.left - 1 || box.right > frame.right + 1) found.clipped.push(text.textContent);
              }
              const images = [...page.querySelectorAll("image")];
              found.images = images.length;
              images.forEach((image, index) => {
                const picture = new Image();
                picture.onload = () => {
                  found.pictures++;
                  if (index == 0) {
                    const canvas = new OffscreenCanvas(24, 16).getContext("2d");
                    canvas.drawImage(picture, 0, 0);
                    const isLight = (x, y) => canvas.getImageData(x, y, 1, 1).data[1] > 128;
                    found.corners = [isLight(0, 0), isLight(23, 0), isLight(0, 15), isLight(23, 15)];
                  }
                  document.title = "FOUND" + JSON.stringify(found);
                };
                picture.src = image.getAttribute("href");
              });
            }
            </script>
            """
        );
        string[] arguments =
        [
            .. "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking".Split(' '),
            .. "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom".Split(' '),
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            "--virtual-time-budget=5000",
            "--user-data-dir=" + workspace.PathOf("profile"),
            new Uri(workspace.PathOf("probe.html")).AbsoluteUri,
        ];
        var shown = Programs.Run(Programs.Chromium!, arguments).Exits(0).Out;
        var found = JsonNode.Parse(Regex.Match(shown, "<title>FOUND(.*)</title>").Groups[1].Value)!;
        Assert.Equal(13, (int)found["figures"]!);
        Assert.Equal((int)found["images"]!, (int)found["pictures"]!);
        Assert.Equal("[false,false,true,false]", found["corners"]!.ToJsonString());
        Assert.Equal("[]", found["clipped"]!.ToJsonString());
        Assert.False((bool)found["overflows"]!);
    }

    /// <summary>Random numbers in every field, with a tensor κ, a comparison and contact on two sides.</summary>
    private static Solution Noise(int cells, int iterates)
    {
        var (random, grid, count) = (new Random(1), Grid.Unit(cells, cells), 2 * cells + 2);
        var problem = new Problem(
            grid,
            Conductivity.Tensor(Pixels(), Pixels(), xy: Pixels()),
            Pixels(),
            [BoundaryPiece.Contact(Side.YMin, 0), BoundaryPiece.Contact(Side.YMax, 0)]
        );
        var nodes = Enumerable.Range(0, cells + 1).Concat(Enumerable.Range(grid.NodeCount - cells - 1, cells + 1));
        return new(problem, new(), State(), new(0, 0, 0), new(0, []))
        {
            U = Values(grid.NodeCount),
            ContactNodes = [.. nodes.Select(node => new ContactNode(node, 1, 0))],
            Iterations = [.. Enumerable.Range(0, iterates).Select(k => new Iterate(k, State(), 0, 0))],
            Comparison = new(Values(grid.NodeCount), new(1, 1, 1)),
        };

        ImmutableArray<double> Values(int length) => [.. Enumerable.Range(0, length).Select(_ => random.NextDouble())];

        Field Pixels() => Field.Pixels(grid.Cells, Values(grid.CellCount));

        ContactState State() => new([.. Values(count).Select(value => value < 0.5)], Values(count), Values(count));
    }
}
