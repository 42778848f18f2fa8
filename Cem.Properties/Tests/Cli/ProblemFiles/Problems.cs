using Cem.Cli.Input;
using Cem.Domain;
using Cem.Pipeline.Formats;
using Cem.Pipeline.Formats.ProblemFiles;
using Cem.Properties.Tests.Formats;
using Cem.Properties.Tests.Support;
using LanguageExt;

namespace Cem.Properties.Tests.Cli.ProblemFiles;

/// <summary>Loads problem text as if it lay among the sample media.</summary>
internal static class Problems
{
    public const string Plain = "cells = [4, 4]\nkappa = 1\n";

    public static Fin<Study> Load(string text, string[]? sets = null, string[]? varies = null) =>
        StudyReader.Read(text, "p.toml", sets ?? [], varies ?? [], new Disk(Path.Combine(Samples.Folder, "p.toml")));

    public static Run One(string text, params string[] sets) => Assert.Single(Load(text, sets).Value().Runs);

    public static Field Parsed(string formula) => Formula.Parse(formula).Value();

    public static void AssertSame(Run expected, Run actual)
    {
        Assert.Equal(expected.Problem, actual.Problem);
        Assert.Equal(expected.Method.Coarse.ToArray(), actual.Method.Coarse.ToArray());
        Assert.Equal(expected.Method with { Coarse = [] }, actual.Method with { Coarse = [] });
    }
}
