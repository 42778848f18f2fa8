using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Cli;

public class ResultFileTests
{
    [Fact]
    public void TheSummaryHoldsTheExactSolutionsFigures()
    {
        using var workspace = new Workspace();
        workspace.Run().Exits(0);
        var summary = workspace.Summary();
        Assert.Equal((1, true), ((int)summary["format"]!, (bool)summary["converged"]!));
        Assert.Equal(35, (int)summary["unknowns"]!["fine"]!);
        Assert.Null(summary["unknowns"]!["coarse"]);
        Assert.Equal(0.25, (double)summary["u_max"]!, 1e-12);
        Assert.Equal(3, (double)summary["contact_force"]!, 1e-12);
        Assert.Equal(Math.Sqrt(15.0 / 16), (double)summary["energy_norm"]!, 1e-12);
        Assert.Equal([0, 7], summary["iterations"]!.AsArray().Select(iterate => (int)iterate!["active"]!));
        Assert.True((double)summary["seconds"]!["total"]! >= (double)summary["seconds"]!["solve"]!);
    }

    [Fact]
    public void TheNodalValuesAreIndexedByYThenX()
    {
        using var workspace = new Workspace();
        workspace.Run().Exits(0);
        var bytes = File.ReadAllBytes(workspace.PathOf("out/u.npy"));
        Assert.Equal(128 + 35 * 8, bytes.Length);
        Assert.Equal(
            "{'descr': '<f8', 'fortran_order': False, 'shape': (5, 7), }",
            Encoding.ASCII.GetString(bytes, 10, BitConverter.ToUInt16(bytes, 8)).TrimEnd()
        );
        var u = MemoryMarshal.Cast<byte, double>(bytes.AsSpan(128));
        for (var node = 0; node < u.Length; node++)
            Assert.Equal(node / 7 * (4 - node / 7) / 16.0, u[node], 1e-12);
    }

    [Fact]
    public void TheContactTableHasARowPerNode()
    {
        using var workspace = new Workspace();
        workspace.Run().Exits(0);
        Assert.StartsWith("x,y,u,gap,lambda,active\n", workspace.Read("out/contact.csv"));
        var rows = workspace.Rows("out/contact.csv");
        Assert.Equal(["0", "0.5", "1", "1.5", "2", "2.5", "3"], rows.Select(row => row["x"]));
        Assert.All(rows, row => Assert.Equal(("0", "0", "0", "1"), (row["y"], row["u"], row["gap"], row["active"])));
        Assert.All(rows, row => Assert.Equal(1, Workspace.Number(row["lambda"]), 1e-12));
    }

    [Fact]
    public void AZeroSolutionWritesNoNaN()
    {
        using var workspace = new Workspace(Workspace.Patchy);
        var printed = workspace.Run("--set", "source=0", "--set", "method.compare=true").Exits(0).Out;
        Assert.Equal(0, (double)workspace.Summary()["energy_norm"]!);
        string[] texts = [printed, workspace.Read("out/summary.json"), workspace.Read("out/contact.csv")];
        Assert.All(texts, text => Assert.DoesNotMatch("NaN|Infinity|∞", text));
    }

    [Fact]
    public void NumbersAreTheSameInEveryLocale()
    {
        using var workspace = new Workspace(Workspace.Patchy);
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (odd.NumberFormat.NumberDecimalSeparator, odd.NumberFormat.NegativeSign) = ("¤", "¬");
        var usual = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = odd;
            var printed = workspace.Run("--vary", "method.c=0.5,1.5", "--set", "method.compare=true").Exits(0).Out;
            var files = workspace.Entries().Where(name => Path.GetExtension(name) is ".csv" or ".json" or ".html");
            var header = workspace.Read("out/run-1/solution.vtk").Split("POINT_DATA")[0];
            Assert.All(files.Select(name => workspace.Read("out/" + name)).Append(printed).Append(header), text =>
                Assert.DoesNotMatch("[¤¬]", text)
            );
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    /// <summary>In the solid u is linear, so the flux is known; κ_xx varies to show the cells' order.</summary>
    [MeshioFact]
    public void MeshioReadsTheFieldsAtTheRightPlaces()
    {
        using var workspace = new Workspace();
        workspace.Run().Exits(0);
        workspace.Write(
            "solid.toml",
            """
            size = [1.0, 2.0, 3.0]
            cells = [3, 4, 5]
            kappa = { xx = "4 + y + 10*z", yy = 5, zz = 6, xy = 1, xz = 0.5, yz = -2 }
            method.solver = "fine"
            [boundary]

            """ + string.Concat(Sides().Select(side => side + " = { dirichlet = \"x + 2*y + 3*z\" }\n"))
        );
        workspace.RunFile("solid.toml", "solid").Exits(0);
        const string Check = """
            import sys, meshio, numpy
            def read(folder):
                mesh = meshio.read(f"{sys.argv[1]}/{folder}/solution.vtk")
                u, flux = mesh.point_data["u"].ravel(), mesh.cell_data["flux"][0]
                assert (numpy.load(f"{sys.argv[1]}/{folder}/u.npy").ravel() == u).all()
                return mesh, u, flux, mesh.points[mesh.cells[0].data].mean(axis=1)
            def same(found, expected):
                numpy.testing.assert_allclose(found, expected, atol=1e-10)

            mesh, u, flux, centres = read("out")
            y = mesh.points[:, 1]
            same(u, y * (2 - y) / 4)
            same(mesh.point_data["lambda"].ravel(), y == 0)
            same(mesh.cell_data["kappa"][0].ravel(), [2] * 24)
            same(flux, [[0, y - 1, 0] for _, y, _ in centres])

            mesh, u, flux, centres = read("solid")
            kappa = numpy.array([[[4 + y + 10 * z, 1, 0.5], [1, 5, -2], [0.5, -2, 6]] for _, y, z in centres])
            same(u, mesh.points @ [1, 2, 3])
            same(mesh.cell_data["kappa"][0].reshape(60, 3, 3), kappa)
            same(flux, -kappa @ [1, 2, 3])
            """;
        Programs.Run(Programs.Python!, "-c", Check, workspace.Root).Exits(0);

        static IEnumerable<string> Sides() => "xyz".SelectMany(axis => new[] { axis + "min", axis + "max" });
    }

    [Fact]
    public void AStoredResultOfFormatOneStillRunsAndKeepsEveryField()
    {
        using var workspace = new Workspace();
        var stored = Path.Combine(Repository.Root, "Cem.Properties", "Tests", "Cli", "Format1");
        workspace.RunFile(Path.Combine(stored, "problem.toml"), "out").Exits(0);
        Agree(JsonNode.Parse(File.ReadAllText(Path.Combine(stored, "summary.json"))), workspace.Summary(), "");

        static void Agree(JsonNode? old, JsonNode? now, string path)
        {
            Assert.True(old?.GetValueKind() == now?.GetValueKind(), $"{path} is gone, or of another type");
            if (old is JsonObject fields && !path.EndsWith(".stages", StringComparison.Ordinal))
                foreach (var (name, value) in fields)
                {
                    Assert.True(now!.AsObject().ContainsKey(name), $"{path}.{name} is gone");
                    Agree(value, now[name], $"{path}.{name}");
                }
            else if (old is JsonArray items)
            {
                // Refinement may come to need fewer steps.
                for (var i = 0; i < (path == ".refinement" ? 1 : items.Count); i++)
                    Agree(items[i], now![i], $"{path}[{i}]");
            }
            else if (old is JsonValue value && !path.Split('.').Any(IsFreeToChange))
                Assert.True(
                    value.TryGetValue(out double number)
                        ? Math.Abs(number - (double)now!) <= 1e-6 * Math.Abs(number) + 1e-8
                        : JsonNode.DeepEquals(old, now),
                    $"{path} was {old} and is {now}"
                );
        }

        static bool IsFreeToChange(string name) =>
            name is "version" or "seconds" or "memory" or "error_estimate" or "size";
    }
}
