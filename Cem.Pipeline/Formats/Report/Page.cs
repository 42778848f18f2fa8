using System.Text;
using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>
/// The parts of an HTML page. Every function here takes plain text and escapes it, except where a parameter is
/// called markup. The page holds no script, and its policy forbids scripts and the network.
/// </summary>
internal static class Page
{
    private const string Style = """
        body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; background: #fff; margin: 0 auto;
               padding: 20px 24px 40px; max-width: 1340px; overflow-wrap: anywhere }
        h1 { font-size: 26px; margin: 0 0 6px }
        h2 { font-size: 19px; margin: 28px 0 12px; padding-bottom: 4px; border-bottom: 1px solid #d5dbe1 }
        p { margin: 6px 0 }
        a { color: #1f5fa8 }
        nav a { margin-right: 14px; display: inline-block }
        .row { display: flex; flex-wrap: wrap; gap: 14px 16px; align-items: flex-start }
        figure { margin: 0; width: 432px; max-width: 100% }
        figure > svg { display: block; width: 100%; font-size: 12px }
        figcaption { font-size: 13px; color: #4d5966; padding: 0 8px }
        figcaption b, caption { display: block; font-size: 14px; font-weight: 600; color: #1c2530 }
        text { fill: #1c2530 }
        .sharp { image-rendering: pixelated }
        .legend { font-size: 12px; padding: 2px 8px }
        .legend span { margin-right: 12px; display: inline-block }
        .legend i { display: inline-block; width: 16px; height: 4px; margin: 0 5px 3px 0 }
        .table { overflow: auto; max-width: 100%; max-height: 640px; margin-right: 24px }
        table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; white-space: nowrap }
        caption { display: table-caption; text-align: left; padding-bottom: 4px }
        th, td { padding: 2px 10px; text-align: right; border-bottom: 1px solid #e6eaee }
        th { background: #f1f4f7; position: sticky; top: 0 }
        .label { text-align: left }
        .good, .bad, .warning { padding: 6px 12px; border-left: 4px solid }
        .good { background: #eaf6ee; border-color: #2c8a4b }
        .bad { background: #fdeceb; border-color: #c0362c }
        .warning { background: #fff6e0; border-color: #d99400 }
        .note, footer { font-size: 13px; color: #4d5966 }
        footer { margin-top: 28px }
        """;

    public static string Document(string title, string markup) =>
        $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{Escape(title)}</title>
            <style>
            {Style}
            </style>
            </head>
            <body>
            <h1>{Escape(title)}</h1>
            {markup}
            <footer>Written by cem {Escape(Release.Version)}.</footer>
            </body>
            </html>

            """;

    public static string Paragraph(string kind, string text) => $"<p class=\"{kind}\">{Escape(text)}</p>\n";

    public static string Paragraphs(string kind, IEnumerable<string> texts) =>
        string.Concat(texts.Select(text => Paragraph(kind, text)));

    /// <summary>A heading over figures and tables that flow side by side; nothing if there are none.</summary>
    public static string Section(string heading, string markup) =>
        markup == "" ? "" : $"<section><h2>{Escape(heading)}</h2>\n<div class=\"row\">\n{markup}</div></section>\n";

    public static string Figure(string title, string caption, string markup) =>
        $"<figure><figcaption><b>{Escape(title)}</b></figcaption>\n{markup}"
        + (caption == "" ? "" : $"<div class=\"legend note\">{Escape(caption)}</div>")
        + "</figure>\n";

    public static string Key(string colour, string label) =>
        $"<span><i style=\"background:{colour}\"></i>{Escape(label)}</span>";

    public static string Legend(string markup) => markup == "" ? "" : $"<div class=\"legend\">{markup}</div>";

    public static string Link(string address, string text) => $"<a href=\"{Escape(address)}\">{Escape(text)}</a>";

    public static string Links(IEnumerable<string> files) =>
        $"<nav>{string.Join(' ', files.Select(file => Link(file, file)))}</nav>\n";

    /// <param name="table">The table.</param>
    /// <param name="address">Where the first cell of each row leads, given its text; null for nowhere.</param>
    public static string Table(Table table, Func<string, string?>? address = null)
    {
        var html = new StringBuilder($"<div class=\"table\"><table><caption>{Escape(table.Title)}</caption>\n");
        if (table.Header.Length > 0)
            Row("th", table.Header, null);
        foreach (var row in table.Rows)
            Row("td", row, address);
        return html.Append("</table></div>\n").ToString();

        void Row(string tag, string[] cells, Func<string, string?>? target)
        {
            html.Append("<tr>");
            for (var i = 0; i < cells.Length; i++)
                html.Append(i < table.Labels ? $"<{tag} class=\"label\">" : $"<{tag}>")
                    .Append(
                        i == 0 && target?.Invoke(cells[i]) is { } link
                            ? Link(link, "run " + cells[i])
                            : Escape(cells[i])
                    )
                    .Append("</" + tag + ">");
            html.Append("</tr>\n");
        }
    }

    public static string Escape(string text) =>
        text.Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;");
}
