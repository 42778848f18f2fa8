using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Discretisation;

/// <summary>Puts a problem on its grid, in pieces that a subclass may remember by what each depends on.</summary>
internal class Assembler(Executor executor)
{
    /// <summary>The problem on the parts of its solid that something holds, or all its faults together.</summary>
    public Fin<DiscreteProblem> Assemble(Problem problem) => Assemble(problem, Sample(problem));

    public Fin<Medium> Sample(Problem problem) =>
        Remember("medium", new MediumKey(problem.Grid, problem.Kappa), () =>
            Medium.Sample(problem.Grid, problem.Kappa, executor.Ranks)
        );

    /// <summary>The same, on the problem's medium or on that with a reaction term, which holds a part too.</summary>
    public Fin<DiscreteProblem> Assemble(Problem problem, Fin<Medium> medium)
    {
        var grid = problem.Grid;
        var porous = medium.Exists(sampled => sampled.HasVoids) ? (Medium)medium : null;
        var boundary = Remember("boundary", new BoundaryKey(grid, problem.Boundary.Raw(), porous), () =>
            BoundaryAssembly.Assemble(grid, problem.Boundary, porous, executor.Ranks)
        );
        var volume = Remember("load", new LoadKey(grid, problem.Source, porous), () =>
            executor.Ranks.Agree(VolumeLoad.Assemble(grid, problem.Source, porous, executor))
        );
        return Fault.Together(medium, boundary, volume, (sampled, faces, load) =>
            OnHeldParts(problem, sampled, faces, load)
        );
    }

    protected virtual Fin<T> Remember<T>(string stage, object key, Func<Fin<T>> compute)
        where T : class, ISized => compute();

    private Fin<DiscreteProblem> OnHeldParts(Problem problem, Medium medium, BoundaryData boundary, VolumeLoad volume)
    {
        var parts = PartSupport.Of(medium, boundary, volume);
        var isHeld = Array.ConvertAll(parts, part => part.Support != Support.None);
        var sizes = medium.Parts.Sizes;
        if (!isHeld.Contains(false))
            return DiscreteProblem.Of(medium, boundary, volume, Array.ConvertAll(parts, part => part.Support));
        if (!isHeld.Contains(true))
            return parts[Array.IndexOf(sizes, sizes.Max())].Fault();

        var loaded = sizes.Where((_, part) => !isHeld[part] && parts[part].IsLoaded).ToArray();
        var held = Remember("voids", new HeldKey(medium, isHeld), () => Fin<Medium>.Succ(medium.Only(isHeld)));
        return Assemble(problem, held)
            .Map(discrete => loaded.Length == 0 ? discrete : discrete.WithWarning(LostLoad(loaded)));
    }

    private static string LostLoad(long[] sizes) =>
        $"{sizes.Length} part(s) of the solid, with {sizes.Sum()} cells, carry a load but have no unique solution, as no Dirichlet or Robin piece holds them and nothing presses them against a contact piece. They are left out with their load. Hold them, or set κ to 0 there.";

    private sealed record MediumKey(Grid Grid, Conductivity Kappa);

    private sealed record LoadKey(Grid Grid, Field Source, Medium? Porous);

    private sealed record BoundaryKey(Grid Grid, BoundaryPiece[] Pieces, Medium? Porous)
    {
        public bool Equals(BoundaryKey? other) =>
            other is not null
            && Grid == other.Grid
            && Porous == other.Porous
            && Pieces.AsSpan().SequenceEqual(other.Pieces);

        public override int GetHashCode() => Grid.GetHashCode();
    }

    private sealed record HeldKey(Medium Medium, bool[] IsHeld)
    {
        public bool Equals(HeldKey? other) =>
            other is not null && Medium == other.Medium && Sequences.SameBits<bool>(IsHeld, other.IsHeld);

        public override int GetHashCode() => Medium.GetHashCode();
    }
}
