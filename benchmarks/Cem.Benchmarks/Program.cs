using Cem.Benchmarks;

if (args is [MessageCount.Flag, var problem])
{
    MessageCount.Print(problem);
    return 0;
}
if (Options.Parse(args) is not { } options)
{
    Console.Error.WriteLine(Options.Usage);
    return 2;
}
var folder = Directory.CreateTempSubdirectory("cem-benchmark-");
try
{
    var suites = new Suites(options, new Processes(folder.FullName, options.Peer), new Samples(folder.FullName));
    foreach (var (name, run) in suites.All.Where(suite => options.Suites.Contains(suite.Name)))
    {
        Console.WriteLine($"\n## {name}\n");
        run();
    }
    return 0;
}
finally
{
    folder.Delete(recursive: true);
}
