namespace Cem.Domain;

/// <summary>The coefficient κ: a scalar or a symmetric positive definite tensor, read at each fine cell's centre. 0 is a void.</summary>
public sealed record Conductivity
{
    private Conductivity(Field xx, Field? yy, Field? zz, Field? xy, Field? xz, Field? yz)
    {
        Xx = xx;
        Yy = yy;
        Zz = zz;
        Xy = xy;
        Xz = xz;
        Yz = yz;
    }

    /// <summary>An isotropic medium.</summary>
    public static Conductivity Scalar(Field value) => new(value, null, null, null, null, null);

    /// <summary>An anisotropic medium. A three-dimensional one needs <paramref name="zz"/>; off-diagonals default to 0.</summary>
    public static Conductivity Tensor(
        Field xx,
        Field yy,
        Field? zz = null,
        Field? xy = null,
        Field? xz = null,
        Field? yz = null
    ) => new(xx, yy, zz, xy, xz, yz);

    /// <summary>A field is a scalar conductivity.</summary>
    public static implicit operator Conductivity(Field value) => Scalar(value);

    /// <summary>A number is a homogeneous scalar conductivity.</summary>
    public static implicit operator Conductivity(double value) => Scalar(value);

    internal Field Xx { get; }
    internal Field? Yy { get; }
    internal Field? Zz { get; }
    internal Field? Xy { get; }
    internal Field? Xz { get; }
    internal Field? Yz { get; }

    /// <summary>Whether κ is a multiple of the identity by construction.</summary>
    public bool IsScalar => Yy is null;

    /// <summary>The entry of κ for two axes, each 0, 1 or 2; null where it is zero by construction.</summary>
    public Field? Component(int row, int column) =>
        (Math.Min(row, column), Math.Max(row, column)) switch
        {
            (0, 0) => Xx,
            (1, 1) => IsScalar ? Xx : Yy,
            (2, 2) => IsScalar ? Xx : Zz,
            (0, 1) => Xy,
            (0, 2) => Xz,
            (1, 2) => Yz,
            _ => throw new ArgumentOutOfRangeException(nameof(row), "An axis is 0, 1 or 2."),
        };
}
