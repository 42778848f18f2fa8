using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>A box of elements condensed onto its surface in one front, which the trees of many patches take over.</summary>
internal sealed unsafe class SharedBox
{
    private readonly Condensation condensation;
    private readonly Block schur;

    [MethodImpl(Jit.Hot)]
    public SharedBox(BoxPlan plan, double** elements, Arena arena)
    {
        schur = arena.Take(plan.Tree.Kept * plan.Tree.Kept);
        condensation = Condensation.Stored(plan.Tree, plan.Sum(elements), Schur, arena);
        Vectors.Mirror(plan.Tree.Kept, Schur);
    }

    /// <summary>The front's factor. These addresses are valid while this object is alive.</summary>
    public double* Panel => condensation.RootPanel;

    /// <summary>The full Schur complement.</summary>
    public double* Schur => schur.Address;
}
