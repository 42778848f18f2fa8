// Replaces the spectral stage with one that spends eigenvectors only where a cell needs them,
// and sets it against the published method. Exits with 1 if it is not both smaller and within 1e-6.
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using LanguageExt;

var problem = new Problem(
    Grid.Unit(120, 120),
    Media.Inclusions(seed: 1, contrast: 1e3),
    Field.Of((x, y) => -2 * x + 3 * y + Math.Sin(2 * Math.PI * x) * Math.Sin(2 * Math.PI * y)),
    [BoundaryPiece.Dirichlet(Side.YMax, 0), BoundaryPiece.Contact(Side.YMin, 0)]
);
var published = new ContactPipeline(
    new Method
    {
        Coarse = [8],
        Eigenvectors = 8,
        Layers = 4,
        SourceCorrector = true,
        Compare = true,
    }
);
var frugal = published with { SpectralSpace = KeepSmallEigenvalues };

// The copy shares the memo, so the second solve reuses the medium, the mesh and the fine reference.
var outcome = from first in published.Solve(problem) from second in frugal.Solve(problem) select (first, second);

return outcome.Match(
    pair =>
    {
        Print("published", pair.first);
        Print("frugal", pair.second);
        return
            pair.second.Multiscale!.Unknowns < pair.first.Multiscale!.Unknowns
            && pair.second.Comparison!.Errors.Energy < 1e-6
            ? 0
            : 1;
    },
    error =>
    {
        Console.Error.WriteLine(string.Join('\n', Fault.Messages(error)));
        return 1;
    }
);

static Fin<SpectralSpace> KeepSmallEigenvalues(SpectralRequest request, Executor executor) =>
    from space in Stages.SpectralSpace(request, executor)
    from smaller in SpectralSpace.Of(request, [.. space.Cells.Select(Truncate)])
    select smaller;

static CellSpectrum Truncate(CellSpectrum cell)
{
    var (all, kept) = (cell.Eigenvalues.Length, cell.Eigenvalues.Count(value => value < 1));
    return new CellSpectrum(
        cell.Eigenvalues[..kept],
        cell.Vectors[..(cell.Vectors.Length / all * kept)],
        kept < all ? cell.Eigenvalues[kept] : cell.Next
    );
}

static void Print(string name, Solution solution) =>
    Console.WriteLine(
        $"{name, -10} {solution.Multiscale!.Unknowns} unknowns, estimated error {solution.ErrorEstimate:e2}, "
            + $"true error {solution.Comparison!.Errors.Energy:e2}"
    );
