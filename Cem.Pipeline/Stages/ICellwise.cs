namespace Cem.Pipeline.Staging;

/// <summary>A stage's result that knows for which coarse cells work was done.</summary>
internal interface ICellwise
{
    int[] Computed { get; }
}
