using Cem.Domain;
using LanguageExt.Common;

namespace Cem.Pipeline.Discretisation;

/// <summary>Reads the fields of boundary pieces on faces, and collects their faults.</summary>
internal sealed class FaceSampler(Grid grid)
{
    /// <summary>The inset of a face's centre from any of its corners.</summary>
    public const double Centre = 0.5;

    // The first fault under each key: one bad formula would otherwise be reported at every face.
    private readonly Dictionary<string, Error> faults = [];

    public List<Error> Faults => [.. faults.Values];

    /// <summary>The value at the point of a face that lies <paramref name="inset"/> cells from one of its corners.</summary>
    public double At(Field field, BoundaryFace face, int corner, double inset) =>
        field is ConstantField constant
            ? constant.Value
            : field.At(
                grid,
                grid.Coordinate(0, Index(face, corner, inset, 0)),
                grid.Coordinate(1, Index(face, corner, inset, 1)),
                grid.Coordinate(2, Index(face, corner, inset, 2))
            );

    /// <summary>The value, or 0 and a fault under the key if it is not finite.</summary>
    public double Finite(Field field, string key, BoundaryFace face, int corner, double inset)
    {
        var value = At(field, face, corner, inset);
        if (double.IsFinite(value))
            return value;
        Refuse(key, () => $"is not finite ({Words.Number(value)}) at {Place(face, corner, inset)}");
        return 0;
    }

    public void Refuse(string key, Func<string> message)
    {
        if (!faults.ContainsKey(key))
            faults[key] = Fault.At(key, message());
    }

    public string Place(BoundaryFace face, int corner, double inset) =>
        Words.Point(grid, Index(face, corner, inset, 0), Index(face, corner, inset, 1), Index(face, corner, inset, 2));

    private static double Index(BoundaryFace face, int corner, double inset, int axis)
    {
        var isFarCorner = (corner >> axis & 1) == 1;
        if (axis == face.Axis)
            return face.Cell[axis] + (face.IsUpper ? 1 : 0);
        return face.Cell[axis] + (isFarCorner ? 1 - inset : inset);
    }
}
