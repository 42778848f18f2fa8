using System.Reflection;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;

namespace Cem.Pipeline.Composition;

/// <summary>
/// Compiles the hot loops on a second thread while a process's first solve begins. Otherwise every thread that
/// reaches one waits for the same compilation. The time still counts as the solve's.
/// </summary>
internal static class Precompilation
{
    private static int started;
    private static int rehearsed;

    /// <summary>
    /// Solves a tiny problem on a second thread, for a caller that still has its own problem to read. That compiles the
    /// assembly, the driver and the checks, which every solver uses.
    /// </summary>
    public static void Rehearse()
    {
        if (!RuntimeFeature.IsDynamicCodeCompiled || Interlocked.Exchange(ref rehearsed, 1) == 1)
            return;
        static void Solve()
        {
            var problem = new Problem(
                Grid.Unit(4, 4),
                1,
                1,
                [BoundaryPiece.Dirichlet(Side.YMax, 0), BoundaryPiece.Contact(Side.YMin, 0)]
            );
            new ContactPipeline(new Method { Solver = Solver.Fine, Estimate = false })
            {
                Executor = Executor.Sequential,
            }.Solve(problem);
        }
        new Thread(Solve) { IsBackground = true }.Start();
    }

    public static void Start(Solver solver)
    {
        // Multigrid calls none of these, and keeps the second thread busy from its start.
        if (
            solver != Solver.Multigrid
            && RuntimeFeature.IsDynamicCodeCompiled
            && Interlocked.Exchange(ref started, 1) == 0
        )
            new Thread(() => Compile(solver)) { IsBackground = true }.Start();
    }

    private static void Compile(Solver solver)
    {
        // One small call reaches each height of tile, which reflection cannot name.
        Tiles();
        Type[] shared = [typeof(Cholesky), typeof(Condensation), Kernels.Widest.GetType(), typeof(Vectors)];
        Type[] condensed =
        [
            typeof(CondensedCell),
            typeof(PatchShapes),
            typeof(PatchShape),
            typeof(Patch),
            typeof(KeptSystem),
            typeof(OrderedSum),
            typeof(CondensedMesh),
        ];
        Type[] types = solver is Solver.Fine or Solver.Auto
            ? [.. shared, .. condensed]
            :
            [
                .. shared,
                typeof(LowestEigenpairs),
                typeof(SmallEigen),
                .. condensed,
                typeof(Patches),
                typeof(PatchFactorCache),
                typeof(PatchSolver),
                typeof(SharedBox),
                typeof(PatchBasis),
                typeof(CemBasis),
                typeof(BlockRow),
                typeof(OverlapCache),
                typeof(BlockMatrix),
                typeof(ReducedDissection),
                typeof(ReducedFactor),
                typeof(ReducedLoad),
                typeof(FarCouplings),
                typeof(ReducedRequest),
                typeof(ConjugateGradients),
                typeof(Interleaved),
                typeof(FineMatrix),
            ];
        const BindingFlags declared =
            BindingFlags.Public
            | BindingFlags.NonPublic
            | BindingFlags.Static
            | BindingFlags.Instance
            | BindingFlags.DeclaredOnly;
        foreach (var type in types)
        foreach (var member in type.GetMembers(declared))
            if (
                member is MethodBase { IsGenericMethod: false } method
                && method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization)
            )
                RuntimeHelpers.PrepareMethod(
                    method.MethodHandle,
                    Array.ConvertAll(type.GenericTypeArguments, argument => argument.TypeHandle)
                );
    }

    private static unsafe void Tiles()
    {
        var zeros = stackalloc double[24];
        new Span<double>(zeros, 24).Clear();
        for (var rows = 2; rows <= 24; rows += 2)
            Kernels.Widest.Product(rows, 1, 0, 0, new(zeros, 0), new(zeros, 0, 0), new(zeros, 0));
    }
}
