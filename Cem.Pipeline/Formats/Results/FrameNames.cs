using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;

namespace Cem.Pipeline.Formats.Results;

/// <summary>The names of the frames' files. Frames are counted from 1, with as many digits as make them sort.</summary>
internal static class FrameNames
{
    public const string Folder = "frames/";
    public const string Series = Folder + "u.pvd";

    private const int LeastDigits = 4;

    public static string Nodal(Evolution evolution, int number) => Stem(evolution, number) + ".npy";

    public static string Image(Evolution evolution, int number) => Stem(evolution, number) + ".vti";

    /// <summary>The files of the frames themselves, without the series.</summary>
    public static IEnumerable<string> All(Evolution evolution, OutputTable output)
    {
        for (var number = 1; number <= evolution.SavedFrames; number++)
        {
            if (output.U)
                yield return Nodal(evolution, number);
            if (output.Vtk)
                yield return Image(evolution, number);
        }
    }

    /// <summary>Whether some run could have written a file of this name into the folder.</summary>
    public static bool IsFrame(string file) =>
        Folder + file == Series
        || file.Split('.') is [['u', '_', .. var number], "npy" or "vti"]
            && number.Length > 0
            && number.All(char.IsAsciiDigit);

    private static string Stem(Evolution evolution, int number)
    {
        var digits = Math.Max(LeastDigits, Numbers.Whole(evolution.SavedFrames).Length);
        return $"{Folder}u_{Numbers.Whole(number).PadLeft(digits, '0')}";
    }
}
