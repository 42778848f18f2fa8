using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Generators;
using Cem.Properties.Tests.Support;
using FsCheck.Xunit;
using static Cem.Properties.Tests.Support.Measures;

namespace Cem.Properties.Tests.Stages;

/// <summary>Changes to a problem or a method that must leave u alone.</summary>
[Properties(Arbitrary = [typeof(Scenarios)])]
public class InvarianceProperties
{
    [SeededProperty(100)]
    public void ScalingKappaAndTheLoadsTogetherLeavesUAlone(Scenario scenario, bool up, bool fine)
    {
        var (pipeline, scale) = (fine ? scenario.Fine : scenario.Multiscale, up ? 1e12 : 1e-15);
        var (plain, scaled) = (pipeline.Solve(scenario.Problem).Value(), pipeline.Solve(scenario.Build(scale)).Value());
        Assert.Equal<bool>(plain.Contact.Active, scaled.Contact.Active);
        Close(plain.U, scaled.U, 1e-5);
    }

    [SeededProperty(100)]
    public void MirroringTheProblemMirrorsU(Scenario generated, bool fine)
    {
        // A rough medium has no ties; the fixed space gives each lifting to the cell on one particular side.
        var scenario = generated with
        {
            Extra = 0,
            Texture = Texture.Pixels,
            Decades = Math.Max(1, generated.Decades),
            Space = Space.Rebuilt,
        };
        var pipeline = fine ? scenario.Fine : scenario.Multiscale;
        Step[] Published(bool mirrored) =>
            [
                .. pipeline
                    .Steps(scenario.Build(mirrored: mirrored))
                    .Select(step => step.Value())
                    .TakeWhile(step => step.Multiscale?.Space != Space.Fixed),
            ];
        var (plain, mirrored) = (Published(false), Published(true));
        Assert.Equal(plain.Length, mirrored.Length);
        Close(
            plain[^1].U,
            [.. mirrored[^1].U.Chunk(scenario.Grid.Cells[0] + 1).SelectMany(row => row.AsEnumerable().Reverse())],
            1e-5
        );
    }

    [SeededProperty(60)]
    public void AConstantAddedToTheDirichletDataAndTheGapsIsAddedToU(Scenario generated)
    {
        var problem = (generated with { Sides = generated.Sides with { YMax = SideKind.Dirichlet } }).Problem;
        problem = problem with { Boundary = [.. problem.Boundary.Where(piece => piece.Transfer is null)] };
        var raised = problem.Boundary.Select(piece =>
            piece.Kind == BoundaryKind.Flux
                ? piece
                : piece with
                {
                    Value = Field.Of((x, y, z) => 300 + piece.Value.At(problem.Grid, x, y, z)),
                }
        );
        var (plain, shifted) = (
            generated.Multiscale.Solve(problem).Value(),
            generated.Multiscale.Solve(problem with { Boundary = [.. raised] }).Value()
        );
        Assert.InRange(
            shifted.U.Select((u, node) => u - 300 - plain.U[node]).Greatest(),
            0,
            1e-11 + 1e-5 * plain.U.Greatest()
        );
    }
}
