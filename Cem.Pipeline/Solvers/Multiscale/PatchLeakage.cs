using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;

namespace Cem.Pipeline.Solvers;

/// <summary>
/// How much of an error one correction can miss. A stiff region that moves as a whole has as little as H²/contrast
/// times the energy of a basis function, so what the patches leak can hide such a motion for several steps.
/// </summary>
internal static unsafe class PatchLeakage
{
    /// <summary>The factor by which an error may exceed the step that it causes; 1 if the patches cover the domain.</summary>
    [MethodImpl(Jit.Hot)]
    public static double ErrorAmplification(CemBasis basis)
    {
        var condensed = basis.Patches.Condensed;
        var mesh = basis.Patches.Mesh;
        var diagonal = HugePages.Zeros(mesh.Nodes.Volume);
        for (var cell = 0; cell < mesh.CellCount; cell++)
        {
            var shape = mesh.Shape(cell);
            var origin = mesh.Origin(cell);
            for (var i = 0; i < shape.Surface; i++)
                diagonal[origin + shape.Offsets[shape.Interior + i]] += condensed.Schur[cell][i * (shape.Surface + 1)];
        }
        var leak = 0.0;
        foreach (var functions in basis.Cells)
            leak = Math.Max(leak, functions.Leak(diagonal, condensed.Matrix.Layout.Roles));
        double across = Math.Max(mesh.Counts.X, Math.Max(mesh.Counts.Y, mesh.Counts.Z));
        return Math.Sqrt(1 + leak * condensed.Matrix.Medium.EffectiveContrast * across * across);
    }
}
