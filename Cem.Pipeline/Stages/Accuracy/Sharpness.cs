namespace Cem.Pipeline;

internal static class Sharpness
{
    public static bool Of(ReducedMatrix matrix) => matrix.Size < 0;
}
