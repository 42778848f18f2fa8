using Cem.Domain;
using Cem.Pipeline;
using Cem.Properties.Tests.Support;
using FsCheck;

namespace Cem.Properties.Tests.Stages;

/// <summary>The published laws hold for our pipelines, and fail for broken ones.</summary>
public class LawTests
{
    [SeededProperty(15)]
    public Property MultiscaleMeetsTheKktConditions() => Laws.Kkt(Multiscale);

    [SeededProperty(15)]
    public Property MultiscaleConverges() => Laws.Convergence(Multiscale);

    [SeededProperty(10)]
    public Property TheFineSolverMeetsTheKktConditions() => Laws.Kkt(Fine);

    [SeededProperty(10)]
    public Property TheFineSolverConverges() => Laws.Convergence(Fine);

    [Theory]
    [InlineData(false, true, "penetrates the obstacle")]
    [InlineData(true, true, "the obstacle pulls")]
    [InlineData(true, false, "ended as Stalled")]
    public void ARuleThatIgnoresItsInputIsCaughtAndShrunk(bool active, bool kkt, string message)
    {
        ContactPipeline Broken(Method method) =>
            Fine(method) with
            {
                ActiveSet = (request, _) => new ActiveSet([.. request.Nodes.Select(_ => active)]),
            };
        var report = Failure(kkt ? Laws.Kkt(Broken) : Laws.Convergence(Broken));
        Assert.Contains(message, report);
        Assert.Matches(@"Shrunk:\s+.*Eigenvectors = 1, Layers = 1", report);
    }

    [Fact]
    public void AnAnswerThatIsNotRefinedIsOutOfBalance() =>
        Assert.Contains("out of balance", Failure(Laws.Kkt(method => Multiscale(method with { Tolerance = null }))));

    [Fact]
    public void AnAnswerThatIsNotRefinedMissesItsTolerance() =>
        Assert.Contains(
            "relative energy error",
            Failure(Laws.Convergence(method => Multiscale(method with { Tolerance = null })))
        );

    private static string Failure(Property law) =>
        Assert.ThrowsAny<Exception>(() => Check.One(Config.QuickThrowOnFailure.WithReplay(1, 1), law)).Message;

    private static ContactPipeline Multiscale(Method method) => new(method) { Executor = Executor.Sequential };

    private static ContactPipeline Fine(Method method) => Multiscale(method with { Solver = Solver.Fine });
}
