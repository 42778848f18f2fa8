using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A table whose rows may each hold a point and its values.</summary>
/// <param name="Columns">The numbers of each column; NaN where a cell is a word.</param>
/// <param name="Names">The header of each column; empty if there is none.</param>
/// <param name="Format">What to call it.</param>
internal sealed record CoordinateTable(double[][] Columns, string[] Names, string Format)
{
    // Up to this many rows, a plain matrix of labels may look like coordinates by chance.
    private const int MostRowsInDoubt = 9;

    private int[] Named => Lattice.Named(Names);

    private int Rows => Columns[0].Length;

    /// <summary>Whether a table of this size could be one, which spares a plain matrix the search.</summary>
    public static bool IsPossible(int rows, int width, string[] names) =>
        width >= 3 && rows >= 4 && (rows > width || Lattice.Named(names).Length > 0);

    /// <summary>The values at their points, or else <paramref name="plain"/>, which is how the table reads if it has none.</summary>
    /// <param name="plain">The matrix, or the chosen column as a list.</param>
    /// <param name="chosen">The column that the key names, from 0.</param>
    /// <param name="options">The keys.</param>
    public Fin<StoredArray> Place(Fin<StoredArray> plain, int? chosen, FieldFileOptions options)
    {
        var lattice = Named.Length > 0 ? Lattice.Find(Columns, Named) : Unnamed();
        if (lattice is null || lattice.Columns.Contains(chosen ?? -1))
            return lattice is null && Named.Length > 0 && chosen is null && options.Axes is null
                ? Error.New(
                    "its coordinates are scattered or repeated; interpolate the values onto a grid, or give column and shape."
                )
                : plain;
        if (options.Axes is not null || (Named.Length == 0 && !Agrees(lattice, options)))
            return plain.Map(array => array.Warn(Unfollowed(lattice, chosen, options)));
        int[] others =
        [
            .. Enumerable
                .Range(0, Columns.Length)
                .Except(lattice.Columns)
                .Where(column => column == chosen || !IsIdle(column, lattice)),
        ];
        if (chosen is null && others.Length != 1)
            return Error.New(
                $"its rows give points of a grid and {others.Length} values for each; choose one with column."
            );
        var column = chosen ?? others[0];
        var doubt = Named.Length == 0 && (Rows <= MostRowsInDoubt || Rows < lattice.Count);
        return lattice
            .Place($"{Format}, {Rows} values of column {column + 1}", Columns[column])
            .Map(array =>
                (array with { IsText = true }).Warn(
                    doubt
                        ? "its first columns were taken as coordinates; if they are values, give axes = \"yx\"."
                        : null
                )
            );
    }

    private static bool Agrees(Lattice lattice, FieldFileOptions options) =>
        options.Shape.IsEmpty || options.Shape.Where(length => length > 1).Order().SequenceEqual(lattice.Shape.Order());

    private static string? Unfollowed(Lattice lattice, int? chosen, FieldFileOptions options) =>
        chosen is not null && options.Axes == lattice.Order && options.Shape.SequenceEqual(lattice.Shape)
        || (chosen is null && lattice.Cells.Length <= MostRowsInDoubt)
            ? null
            : $"its columns look like the coordinates of {Spelling.Shape(lattice.Shape)} points, but shape and axes were followed; leave them out to follow the coordinates.";

    private Lattice? Unnamed()
    {
        const int MostColumnsOfOneValue = 4;
        var lattice = Lattice.Find(Columns, [0, 1, 2]);
        if (lattice is null || lattice.Shape.Contains(1))
            return null;
        if (Rows <= MostRowsInDoubt)
            return
                Rows == lattice.Count
                && Columns.Length == lattice.Columns.Length + 1
                && Columns.Length <= MostColumnsOfOneValue
                ? lattice
                : null;
        return
            Rows == lattice.Count
            || (
                2 * Rows > lattice.Count
                && Array.TrueForAll(lattice.Lines, line => CoordinateAxis.Step(line) is not null)
            )
            ? lattice
            : null;
    }

    /// <summary>Whether a column is a row's number, or the z of a plane.</summary>
    private bool IsIdle(int column, Lattice lattice)
    {
        var isZ = Named.Length == 0 ? column == 2 : column == Named.ElementAtOrDefault(2) && Named.Length == 3;
        var isIndex = Names.ElementAtOrDefault(column)?.ToLowerInvariant() is "" or "id" or "index";
        return Columns.Length > lattice.Columns.Length + 1
            && (isIndex || (isZ && !Columns[column].AsSpan().ContainsAnyExcept(Columns[column][0])));
    }
}
