using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Splits a deck and the files that it includes into records. Text after a slash or two dashes is a comment.</summary>
internal sealed class DeckParser
{
    private const int MaximumDepth = 32;
    private const int MostIncludes = 10_000;

    private readonly List<InputFile> chain = [];
    private readonly Dictionary<string, string> aliases = [];
    private long length;
    private int includes;
    private bool hasEnded;

    public List<DeckRecord> Records { get; } = [];

    /// <summary>Why each included file that could not be opened could not.</summary>
    public List<string> Unopened { get; } = [];

    public static Fin<DeckParser> Parse(string text, InputFile file)
    {
        var parser = new DeckParser();
        return parser.Read(text, file) is { } fault ? fault : parser;
    }

    public static ReadOnlySpan<char> WithoutComment(ReadOnlySpan<char> line)
    {
        if (line.TrimStart() is ['#', ..] or ['/', '/', ..])
            return [];
        return line.IndexOf("--") is >= 0 and var dashes ? line[..dashes].Trim() : line.Trim();
    }

    /// <summary>Whether the keyword has a list of records that start with words, up to an empty record.</summary>
    private static bool IsList(string keyword) =>
        DeckEdit.IsEdit(keyword) || keyword is "PATHS" or "FAULTS" or "MULTFLT" or "THPRESFT";

    /// <summary>Whether its one record starts with a word, which may lack quotes.</summary>
    private static bool TakesName(string keyword) =>
        keyword is "INCLUDE" or "IMPORT" or "GDFILE" or "CARFIN" or "GDORIENT" or "GRIDUNIT" or "MAPUNITS";

    private Error? Read(string text, InputFile file)
    {
        length += text.Length;
        if (length > Limits.Bytes)
            return Error.New($"with its included files it has more than the limit of {Limits.Bytes >> 20} MiB.");
        var within = chain.Count == 0 ? "" : $" of {Spelling.Excerpt(file.Name)}";
        chain.Add(file);
        var number = 0;
        var isSkipping = false;
        DeckRecord? open = null;
        foreach (var range in text.AsSpan().Split('\n'))
        {
            number++;
            var line = text.AsSpan(range).Trim();
            var content = WithoutComment(line);
            if (hasEnded || content is "ENDINC")
                break;
            isSkipping = content is "SKIP" || (isSkipping && content is not "ENDSKIP");
            if (isSkipping || content.IsEmpty)
                continue;
            // A title is the whole of the next line.
            if (open is { Keyword: "TITLE" })
                open = null;
            else if (ReadLine(line, number, within, ref open) && Close(ref open, number, within) is { } fault)
                return fault;
        }
        open?.LeaveOpen();
        chain.RemoveAt(chain.Count - 1);
        return open is { Keyword: "INCLUDE" } ? Error.New($"INCLUDE {open.Flaw}") : null;
    }

    /// <summary>Takes the items of a line, and says whether a slash ends them.</summary>
    private bool ReadLine(ReadOnlySpan<char> rest, int number, string within, ref DeckRecord? open)
    {
        for (var isFirst = true; (rest = rest.TrimStart(" \t\u00A0,")) is not ([] or ['-', '-', ..]); isFirst = false)
        {
            var expectsName = open is { IsEmpty: true } && TakesName(open.Keyword);
            if (rest is ['/'] or ['/', ' ' or '\t', ..] || (rest[0] == '/' && !expectsName))
                return true;
            var item = FirstItem(rest, expectsName);
            rest = rest[item.Length..];
            // Keywords such as GRID have no record, so a word that starts a line is the next keyword.
            var mayBeKeyword = isFirst && !expectsName && !IsList(open?.Keyword ?? "");
            if (mayBeKeyword && char.IsLetter(item[0]) && !NumberText.TryParse(item, '.', out _))
            {
                open?.LeaveOpen();
                Records.Add(open = new(item.ToString().ToUpperInvariant(), number, within));
                hasEnded = open.Keyword is "END" or "SUMMARY" or "SCHEDULE";
                continue;
            }
            if (open is null)
                Records.Add(open = new("", number, within));
            open.Add(item.TrimEnd(','), number);
        }
        return false;
    }

    private static ReadOnlySpan<char> FirstItem(ReadOnlySpan<char> rest, bool isPath)
    {
        if (rest[0] is '\'' or '"' && rest[1..].IndexOf(rest[0]) is >= 0 and var closing)
            return rest[..(closing + 2)];
        var end = rest.IndexOfAny(isPath ? " \t" : " \t\u00A0/");
        var item = end < 0 ? rest : rest[..end];
        if (isPath)
            return item is [_, .., '/'] ? item[..^1] : item;
        return item.IndexOf("--") is > 0 and var dashes ? item[..dashes] : item;
    }

    private Error? Close(ref DeckRecord? open, int number, string within)
    {
        var closed = open;
        open = closed is { IsEmpty: false } && IsList(closed.Keyword) ? new(closed.Keyword, number + 1, within) : null;
        if (open is not null)
            Records.Add(open);
        if (closed?.Keyword == "PATHS" && closed.Item(0) is { } alias)
            aliases[alias] = closed.Item(1) ?? "";
        return closed?.Keyword == "INCLUDE" ? Include(closed) : null;
    }

    // Simulators look beside the main deck, and other tools beside the file that includes.
    private Error? Include(DeckRecord record)
    {
        var name = aliases
            .OrderByDescending(alias => alias.Key.Length)
            .Aggregate(record.Item(0) ?? "", (path, alias) =>
                path.Replace("$" + alias.Key, alias.Value, StringComparison.Ordinal)
            );
        var found = chain[0].Beside(name);
        if (found.IsFail && chain.Count > 1 && chain[^1].Beside(name) is { IsSucc: true } nearby)
            found = nearby;
        if (++includes > MostIncludes)
            return Error.New($"it includes more than {MostIncludes} files.");
        if (found.Failed(out var file, out var error))
        {
            Unopened.Add($"INCLUDE on {record.Place} was not followed: {error.Message}");
            return null;
        }
        if (chain.Exists(outer => outer.Identity == file.Identity) || chain.Count > MaximumDepth)
            return Error.New(
                $"its files include each other in a circle: {Spelling.List([.. chain.Append(file).Select(link => link.Name)])}."
            );
        return FileFormats.ReadText(file).Within(Spelling.Excerpt(name)).Failed(out var text, out error)
            ? error
            : Read(text, file);
    }
}
