using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>One of the named things in a file, which is decoded only if it is chosen.</summary>
/// <param name="Name">The variable, dataset or keyword.</param>
/// <param name="Shape">Its lengths; empty if it is no array of numbers.</param>
/// <param name="Load">Its values, or the reason why they cannot be had.</param>
internal sealed record Member(string Name, long[] Shape, Func<Fin<StoredArray>> Load)
{
    public static Member Unusable(string name, string reason, params long[] shape) =>
        new(name, shape, () => Error.New($"{Spelling.Excerpt(name)} {reason}"));

    /// <summary>Whether it only describes the others, as coordinates do, and so is taken only by name or if alone.</summary>
    public bool IsAuxiliary { get; init; }

    public bool IsArray => !IsAuxiliary && Array.Exists(Shape, length => length > 1) && !Shape.Contains(0);
}

/// <summary>Applies <c>name</c>.</summary>
internal static class Catalogue
{
    /// <summary>The member of that name, or without one the only array; single numbers and text beside it do not count.</summary>
    public static Fin<StoredArray> Choose(List<Member> members, string? name, string noun)
    {
        if (members.Count == 0)
            return Error.New($"it holds no {noun}.");
        var matches = name is null
            ? members.FindAll(member => member.IsArray || members.Count == 1)
            : Named(members, name);
        if (matches is [var chosen])
            return chosen
                .Load()
                .Map(array => array.Noting($"{noun} {Spelling.Excerpt(chosen.Name)}") with { Name = chosen.Name });
        string[] names = [.. members.Select(member => member.Name)];
        if (matches.Count == 0)
            return Error.New(
                name is null
                    ? $"none of its {noun}s ({Spelling.List(names)}) is an array of real numbers; name one to see why."
                    : $"name: it has no {noun} \"{Spelling.Excerpt(name)}\"; {Spelling.Suggest(name, names)}"
            );
        var listed = Spelling.List([
            .. matches.Select(member => $"{member.Name} ({string.Join(" x ", member.Shape)})"),
        ]);
        return Error.New(
            matches.TrueForAll(member => member.Name == matches[0].Name)
                ? $"it gives one {noun} {matches.Count} times: {listed}. Keep one of them."
                : $"it holds {matches.Count} {noun}s: {listed}. Choose one, as with name = \"{Spelling.Excerpt(matches[0].Name)}\"."
        );
    }

    private static List<Member> Named(List<Member> members, string name)
    {
        static string Plain(string path) => path.Trim().TrimStart('/').Replace('.', '/');
        return members.FindAll(member => member.Name == name) is [_, ..] exact
            ? exact
            : members.FindAll(member => Plain(member.Name).Equals(Plain(name), StringComparison.OrdinalIgnoreCase));
    }
}
