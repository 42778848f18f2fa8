using Cem.Domain;
using Cem.Pipeline;

namespace Cem.Cli.Output;

/// <summary>Where one run's files go, and which ranks write them.</summary>
/// <param name="Folder">The result folder.</param>
/// <param name="Prefix">The run's own folder in it.</param>
/// <param name="Ranks">The ranks that solve the run together.</param>
/// <param name="Grid">This rank's grid: its slab, or the whole.</param>
internal sealed record RunStaging(ResultFolder Folder, string Prefix, Ranks Ranks, Grid Grid)
{
    public bool IsOnSlabs => Grid.Slab is not null;

    /// <summary>A file that one rank can write by itself. The first does.</summary>
    public void Once(string name, Action<Stream> write)
    {
        if (Ranks.IsFirst)
            Folder.Stage(Prefix + name, write);
    }

    /// <summary>A file of values on the grid, of which each rank writes its own slab's.</summary>
    public void OnGrid(string name, Action<Stream> write)
    {
        if (IsOnSlabs)
            Folder.StageTogether(Prefix + name, write);
        else
            Once(name, write);
    }
}
