namespace Cem.Pipeline.Numerics;

/// <summary>A result that knows roughly how much memory it holds.</summary>
internal interface ISized
{
    long Bytes { get; }
}
