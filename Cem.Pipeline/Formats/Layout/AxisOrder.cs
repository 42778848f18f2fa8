using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>The axis of the box that an index of the file runs along.</summary>
internal sealed record FileIndex(int Axis, bool Reversed);

/// <summary>The key <c>axes</c>: the file's indices, slowest first.</summary>
internal sealed record AxisOrder(FileIndex[] Indices)
{
    public override string ToString() =>
        string.Concat(Indices.Select(index => (index.Reversed ? "-" : "") + "xyz"[index.Axis]));

    public static Fin<AxisOrder> Parse(string axes, int rank)
    {
        List<FileIndex> indices = [];
        var reversed = false;
        foreach (var letter in axes.ToLowerInvariant().Where(letter => letter is not (' ' or ',')))
        {
            var axis = letter - 'x';
            if (letter == '-' && !reversed)
                reversed = true;
            else if (axis < 0 || axis >= rank || indices.Exists(index => index.Axis == axis))
                return Misfit(axes, rank);
            else
            {
                indices.Add(new(axis, reversed));
                reversed = false;
            }
        }
        return indices.Count == rank && !reversed ? new AxisOrder([.. indices]) : Misfit(axes, rank);
    }

    /// <summary>What the file says of its axes. Where it names none the last is x, and a picture's rows run down.</summary>
    public static AxisOrder Stated(IReadOnlyList<ArrayAxis> axes, bool isPicture)
    {
        var rank = axes.Count;
        AxisRole[] named = [.. axes.Select(axis => axis.Role).Intersect([AxisRole.X, AxisRole.Y, AxisRole.Z]).Order()];
        int AxisOf(int place) => named.Length == rank ? Array.IndexOf(named, axes[place].Role) : rank - 1 - place;
        bool Descends(int place) => axes[place].Descends || (isPicture && place == rank - 2);
        return new([.. Enumerable.Range(0, rank).Select(place => new FileIndex(AxisOf(place), Descends(place)))]);
    }

    /// <summary>The lengths of <c>shape</c> in the order of the file's indices.</summary>
    public int[] Arrange(IReadOnlyList<int> shape) => [.. Indices.Select(index => shape[index.Axis])];

    /// <summary>The view with the axes x, y and perhaps z.</summary>
    public View Orient(View view)
    {
        for (var place = 0; place < Indices.Length; place++)
            view = Indices[place].Reversed ? view.Reverse(place) : view;
        var axes = view.Axes.ToArray();
        for (var place = 0; place < Indices.Length; place++)
            axes[Indices[place].Axis] = view.Axes[place];
        return view with { Axes = [.. axes] };
    }

    private static Error Misfit(string axes, int rank) =>
        Error.New(
            $"axes = \"{Spelling.Excerpt(axes)}\" does not fit an array of {rank} axes: name each of "
                + $"{(rank == 3 ? "x, y and z" : "x and y")} once, slowest first, with - before any that is reversed."
        );
}
