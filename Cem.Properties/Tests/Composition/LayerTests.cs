using System.Text.RegularExpressions;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;
using Mono.Cecil;

namespace Cem.Properties.Tests.Composition;

/// <summary>Each folder of the pipeline uses only those below it. Public types share a namespace, so files decide.</summary>
public partial class LayerTests
{
    private static readonly string[] Order = ["Numerics", "Discretisation", "Stages", "Solvers", "Composition"];

    private static readonly Declaration[] Declarations = [.. Declared()];

    [Fact]
    public void NoFolderUsesOneAboveIt()
    {
        var folders = Declarations
            .DistinctBy(type => type.FullName)
            .ToDictionary(type => type.FullName, type => type.Folder);
        string? FolderOf(TypeReference type) => folders.GetValueOrDefault(Outermost(type).FullName.Split('`')[0]);
        using var module = ModuleDefinition.ReadModule(typeof(ContactPipeline).Assembly.Location);
        var uses = (
            from type in module.GetTypes()
            from used in UsedBy(type).SelectMany(Parts)
            where FolderOf(type) is not null && FolderOf(used) is not null
            select new { User = type, Used = used }
        ).ToArray();
        Assert.Contains(uses, use => FolderOf(use.User) == "Composition" && FolderOf(use.Used) == "Solvers");
        Assert.Empty(
            uses.Where(use => !MayUse(FolderOf(use.User)!, FolderOf(use.Used)!))
                .Select(use => $"{use.User} uses {use.Used}")
                .Distinct()
        );
    }

    [Fact]
    public void InternalTypesLieInTheirFoldersNamespace()
    {
        // The public class Stages has taken its folder's name.
        static string NamespaceOf(string folder) => $"Cem.Pipeline.{(folder == "Stages" ? "Staging" : folder)}.";
        Assert.DoesNotContain(Declarations, type =>
            !type.IsPublic && !type.FullName.StartsWith(NamespaceOf(type.Folder), StringComparison.Ordinal)
        );
    }

    /// <summary>Formats stands beside the others: none of them uses it, and it uses no solver.</summary>
    private static bool MayUse(string user, string used) =>
        user == "Formats"
            ? used is "Formats" or "Numerics"
            : used != "Formats" && Array.IndexOf(Order, used) <= Array.IndexOf(Order, user);

    private static IEnumerable<Declaration> Declared() =>
        from folder in Order.Append("Formats")
        from file in Directory.EnumerateFiles(
            Path.Combine(Repository.Root, "Cem.Pipeline", folder),
            "*.cs",
            SearchOption.AllDirectories
        )
        let text = File.ReadAllText(file)
        from type in TopLevelType().Matches(text)
        select new Declaration(
            $"{Namespace().Match(text).Groups[1]}.{type.Groups[2]}",
            folder,
            type.Groups[1].Value == "public"
        );

    private static IEnumerable<TypeReference?> UsedBy(TypeDefinition type) =>
        [
            type.BaseType,
            .. type.Interfaces.Select(implemented => implemented.InterfaceType),
            .. type.Fields.Select(field => field.FieldType),
            .. type.Methods.Select(method => method.ReturnType),
            .. type.Methods.SelectMany(method => method.Parameters).Select(parameter => parameter.ParameterType),
            .. from method in type.Methods
            where method.HasBody
            from instruction in method.Body.Instructions
            select instruction.Operand as TypeReference ?? (instruction.Operand as MemberReference)?.DeclaringType,
        ];

    private static IEnumerable<TypeReference> Parts(TypeReference? type) =>
        type switch
        {
            null or GenericParameter or FunctionPointerType => [],
            GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(Parts)],
            TypeSpecification composed => Parts(composed.ElementType),
            _ => [type],
        };

    private static TypeReference Outermost(TypeReference type) =>
        type.DeclaringType is { } outer ? Outermost(outer) : type;

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    [GeneratedRegex(
        @"^(public|internal)[\w ]* (?:class|record|struct|interface|enum|delegate \S+) (\w+)",
        RegexOptions.Multiline
    )]
    private static partial Regex TopLevelType();

    private sealed record Declaration(string FullName, string Folder, bool IsPublic);
}
