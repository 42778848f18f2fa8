using System.Text;

namespace Cem.Pipeline.Formats.Results;

/// <summary>A table that the terminal and the report both show.</summary>
/// <param name="Title">What it holds.</param>
/// <param name="Header">The columns' names; empty for a list of named values.</param>
/// <param name="Rows">The cells.</param>
/// <param name="Labels">How many of the first columns hold words, which are aligned to the left.</param>
internal sealed record Table(string Title, string[] Header, string[][] Rows, int Labels = 0)
{
    /// <summary>The rows under those of the columns that apply to any of them.</summary>
    public static Table Of<TRow>(string title, IEnumerable<Column<TRow>> columns, IReadOnlyList<TRow> rows)
        where TRow : class
    {
        var shown = columns.Where(column => rows.Any(row => column.Value(row) is not null)).ToArray();
        return new(
            title,
            Array.ConvertAll(shown, column => column.Name),
            rows.Select(row => Array.ConvertAll(shown, column => column.Text(row))).ToArray()
        );
    }

    public string ToText()
    {
        var lines = Header.Length == 0 ? Rows : Rows.Prepend(Header).ToArray();
        var widths = new int[lines[0].Length];
        foreach (var line in lines)
            for (var i = 0; i < line.Length; i++)
                widths[i] = Math.Max(widths[i], line[i].Length);
        var text = new StringBuilder(Title).Append('\n');
        foreach (var line in lines)
        {
            for (var i = 0; i < line.Length; i++)
                text.Append("  ").Append(Aligned(line, i, widths[i]));
            text.Append('\n');
        }
        return text.ToString();
    }

    private string Aligned(string[] line, int column, int width)
    {
        if (column >= Labels)
            return line[column].PadLeft(width);
        return column == line.Length - 1 ? line[column] : line[column].PadRight(width);
    }
}
