using System.Runtime.CompilerServices;

[module: SkipLocalsInit]

namespace Cem.Pipeline.Numerics;

internal static class Jit
{
    /// <summary>A solve is over before tiered compilation would reach a hot loop, so those are optimised at once.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
}
