using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>What VTK's two formats share: a lattice of points, and arrays on the points or on the cells between them.</summary>
internal static class VtkArrays
{
    private static readonly string[] Masks = ["vtkGhostType", "vtkValidPointMask"];

    /// <summary>The layout of an array, in which the value at a point stands for a cell round it.</summary>
    public static Fin<View> Layout(double[] points, double[] spacing, bool isOnCells, double components)
    {
        int[] spanned = [.. Enumerable.Range(0, points.Length).Where(axis => points[axis] != 1)];
        return Voxels.Layout(
            "the extent",
            [.. spanned.Select(axis => points[axis] - (isOnCells ? 1 : 0))],
            [.. spanned.Select(axis => spacing.ElementAtOrDefault(axis))],
            components
        );
    }

    public static Fin<StoredArray> Choose(List<Member> members, string? name)
    {
        var mask = members.Find(member => Masks.Contains(member.Name) && member.Name != name);
        return Catalogue
            .Choose(
                [.. members.Select(member => member with { IsAuxiliary = Masks.Contains(member.Name) })],
                name,
                "array"
            )
            .Map(array =>
                array.Warn(
                    mask is null ? null : $"{mask.Name} may mark some of its cells as blank, and was not applied."
                )
            );
    }

    public static string NotAnImage(string kind) =>
        $"VTK's {Spelling.Excerpt(kind)} is not read; in ParaView, apply Resample To Image and save that as .vti.";
}
