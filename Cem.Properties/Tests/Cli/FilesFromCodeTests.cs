using System.Buffers.Binary;
using System.Text;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats;
using Cem.Properties.Tests.Support;

namespace Cem.Properties.Tests.Cli;

public class FilesFromCodeTests
{
    [Fact]
    public void TheLibraryWritesTheBytesThatTheToolDoes()
    {
        using var workspace = new Workspace(Workspace.Patchy);
        workspace.Run().Exits(0);
        var solution = Solve(Workspace.Patchy);
        Assert.Equal(File.ReadAllBytes(workspace.PathOf("out/u.npy")), Bytes(ResultFiles.WriteNpy, solution));
        Assert.Equal(File.ReadAllBytes(workspace.PathOf("out/solution.vtk")), Bytes(ResultFiles.WriteVtk, solution));
        var page = Encoding.UTF8.GetString(
            Bytes((stream, _) => ResultFiles.WriteReport(stream, solution, "<T>"), solution)
        );
        Assert.Contains("<h1>&lt;T&gt;</h1>", page);
        Assert.DoesNotContain("<a ", page);
    }

    [Fact]
    public void DataFilesComeFromTheCaller()
    {
        const string Text = "kappa.file = 'k.txt'";
        var file = ProblemFile.Parse(Text, name => new MemoryStream("1 2 3\n4 5 6"u8.ToArray())).Value();
        Assert.Equal<double>([1, 2, 3, 4, 5, 6], file.Problem.Kappa.Component(0, 0)!.AtCells(file.Problem.Grid));
        Assert.Contains("k.txt", Assert.Single(file.Notes));
        Assert.Contains("needs openFile", ProblemFile.Parse(Text).Faults());
        Assert.Contains(
            "it is gone",
            ProblemFile.Parse(Text, _ => throw new FileNotFoundException("it is gone")).Faults()
        );
    }

    [Fact]
    public void AStudyIsNeverCutToItsFirstRun()
    {
        const string Text = "cells = 4\nkappa = 1\nvary.source = [1, 2]";
        Assert.Contains("ParseStudy", ProblemFile.Parse(Text).Faults());
        var runs = ProblemFile.ParseStudy(Text).Value();
        Assert.Equal([("source", "1"), ("source", "2")], runs.Select(run => Assert.Single(run.Varied)));
        Assert.Equal(Field.Constant(2), runs[1].Problem.Source);
    }

    /// <summary>Here u = 2 − y, so λ = κ on the top; the grid takes several blocks.</summary>
    [Fact]
    public void AFieldIsRightBeyondItsFirstBlock()
    {
        var solution = Solve(
            """
            cells = [300, 300]
            kappa = 3
            boundary = { ymin = { dirichlet = 2 }, ymax = { contact = 1 } }
            method.solver = "fine"
            """
        );
        var bytes = Bytes(ResultFiles.WriteVtk, solution);
        double[] Read(string heading, int count)
        {
            var start = bytes.AsSpan().IndexOf(Encoding.ASCII.GetBytes(heading)) + heading.Length;
            return
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => BinaryPrimitives.ReadDoubleBigEndian(bytes.AsSpan(start + 8 * i))),
            ];
        }
        Assert.Equal(solution.U, Read("u double 1\nLOOKUP_TABLE default\n", 301 * 301));
        double[] lambda = [.. Enumerable.Range(0, 301 * 301).Select(node => node >= 300 * 301 ? 3.0 : 0)];
        Measures.Close(lambda, Read("lambda double 1\nLOOKUP_TABLE default\n", lambda.Length), 1e-8);
        double[] flux = [.. Enumerable.Range(0, 3 * 300 * 300).Select(i => i % 3 == 1 ? 3.0 : 0)];
        Measures.Close(flux, Read("flux double\n", flux.Length), 1e-8);
    }

    private static Solution Solve(string text) =>
        ProblemFile.Parse(text).Bind(file => new ContactPipeline(file.Method).Solve(file.Problem)).Value();

    private static byte[] Bytes(Action<Stream, Solution> write, Solution solution)
    {
        using var stream = new MemoryStream();
        write(stream, solution);
        return stream.ToArray();
    }
}
