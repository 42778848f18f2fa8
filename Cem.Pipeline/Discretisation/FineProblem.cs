using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using LanguageExt;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline;

/// <summary>
/// A problem assembled on its grid: minimise u·Au/2 − b·u, with u = g on the Dirichlet nodes and within the gap on
/// the contact nodes. Nodes are numbered with x fastest; one that touches no solid has an empty row.
/// </summary>
public sealed class FineProblem
{
    internal FineProblem(DiscreteProblem discrete) => Discrete = discrete;

    /// <summary>κ in every cell, and the grid. Parts that nothing holds are void in it.</summary>
    public Medium Medium => Discrete.Medium;

    /// <summary>The contact nodes, ascending.</summary>
    public ImmutableArray<ContactNode> ContactNodes => Discrete.Boundary.Contact.Seal();

    /// <summary>The numbers of the Dirichlet nodes, ascending.</summary>
    public ImmutableArray<int> DirichletNodes => Discrete.Boundary.DirichletNodes.Seal();

    /// <summary>g at each Dirichlet node.</summary>
    public ImmutableArray<double> DirichletValues => Discrete.Boundary.DirichletValues.Seal();

    /// <summary>The active set of iterate 0: the contact nodes of whatever only contact holds.</summary>
    public ImmutableArray<bool> FirstActiveSet => Discrete.Start;

    internal DiscreteProblem Discrete { get; }

    /// <summary>Checks and assembles a problem.</summary>
    public static Fin<FineProblem> Of(Problem problem) =>
        from valid in Fault.Unless(ProblemChecks.Faults(problem), () => problem)
        from grid in WithinLimit(problem.Grid)
        from discrete in new Assembler(Executor.AllCores).Assemble(problem)
        select new FineProblem(discrete);

    /// <summary>A sparse copy of A, with the Robin terms, over all the nodes: no Dirichlet row is taken out.</summary>
    public Matrix<double> Matrix() => SparseAssembly.Of(Discrete.Matrix);

    /// <summary>A sparse copy of b, from the source and the Neumann data.</summary>
    public Vector<double> Load() => Vector<double>.Build.SparseOfArray(Discrete.LoadOfU());

    private static Fin<Grid> WithinLimit(Grid grid) =>
        ProblemChecks.NodeCount(grid) <= Grid.MaximumNodes
            ? grid
            : Fault.At("cells", $"a {grid} grid has more than the limit of {Grid.MaximumNodes} nodes");
}
