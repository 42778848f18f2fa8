using System.Text;
using Cem.Domain;
using Cem.Pipeline.Formats.Results;
using LanguageExt;
using LanguageExt.Common;
using NameSet = System.Collections.Generic.HashSet<string>;

namespace Cem.Cli.Output;

/// <summary>
/// A transaction on the result folder. Files are written to a hidden folder inside it, and <see cref="Commit"/>
/// renames them into place. Without a commit, disposing leaves the disk as it was found.
/// </summary>
internal sealed class ResultFolder : IDisposable
{
    private const string LockName = ".cem-lock";
    private const string StagingName = ".cem-staging";

    private readonly string root;
    private readonly List<string> created = [];
    private readonly List<WrittenFile> staged = [];
    private readonly Manifest manifest;
    private readonly CancellationToken interruption;
    private FileStream? held;

    private ResultFolder(string path, CancellationToken interruption)
    {
        root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        manifest = new(root);
        this.interruption = interruption;
    }

    private string Staging => Path.Combine(root, StagingName);

    /// <summary>
    /// Takes the folder, makes sure that the named files can go there, and only then calls <paramref name="use"/>.
    /// A failure of the disk at any point becomes a fault.
    /// </summary>
    public static Fin<T> Use<T>(
        string path,
        IReadOnlyList<string> names,
        Func<ResultFolder, Fin<T>> use,
        CancellationToken interruption = default
    )
    {
        try
        {
            using var folder = new ResultFolder(path, interruption);
            folder.Open();
            var faults = folder.Obstacles(names, folder.manifest.Intact());
            return Fault.Unless(faults, () => folder).Bind(use);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return Fault.At("--out", $"cannot write to {path}: {exception.Message}");
        }
    }

    /// <summary>Where a file or a run's folder will lie after the commit.</summary>
    public string Final(string name) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(root, name)));

    /// <summary>Writes one file aside. Several threads may do so at once.</summary>
    public void Stage(string name, Action<Stream> write)
    {
        var path = Path.Combine(Staging, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16);
        using var stream = new FingerprintStream(file, interruption);
        write(stream);
        lock (staged)
            staged.Add(new(name, stream.Fingerprint));
    }

    public void StageText(string name, string text) => Stage(name, file => file.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Puts the staged files in the place of the earlier results, and returns warnings.</summary>
    public Fin<List<string>> Commit()
    {
        // The user may have saved a file here during the solve, so look again.
        var earlier = manifest.Intact();
        return Fault.Unless(Obstacles(staged.ConvertAll(file => file.Name), earlier), () => Replace(earlier));
    }

    public void Dispose()
    {
        if (held is not null)
        {
            ClearStaging();
            held.Dispose();
        }
        created.ForEach(RemoveIfEmpty);
    }

    private void Open()
    {
        for (var folder = root; folder is not null && !Directory.Exists(folder); folder = Path.GetDirectoryName(folder))
            created.Add(File.Exists(folder) ? throw new IOException($"{folder} is a file, not a folder.") : folder);
        Directory.CreateDirectory(root);
        var path = Path.Combine(root, LockName);
        try
        {
            held = new(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw new IOException("another run of cem is writing there.");
        }
        // With the lock in hand, whatever is staged was left by a run that was killed.
        ClearStaging();
        Directory.CreateDirectory(Staging);
    }

    private List<Error> Obstacles(IReadOnlyList<string> names, List<WrittenFile> earlier)
    {
        var ours = Names(earlier);
        string? Blocked(string name) =>
            ResultNames
                .FoldersOf(name)
                .Select(Final)
                .FirstOrDefault(folder => File.Exists(folder) || new DirectoryInfo(folder).LinkTarget is not null)
            ?? (IsForeign(name, ours) ? Final(name) : null);
        return [.. names.Select(name => Blocked(Destination(name, ours))).OfType<string>().Distinct().Select(InTheWay)];

        static Error InTheWay(string path) =>
            Fault.At("--out", $"{path} is in the way: it is not as cem wrote it. Move it, or choose another folder");
    }

    private List<string> Replace(List<WrittenFile> earlier)
    {
        var ours = Names(earlier);
        List<string> warnings = [];
        var placed = staged.ConvertAll(file => file with { Name = Destination(file.Name, ours) });
        var kept = Names(placed);

        // Should the process be killed from here on, the manifest still knows both generations, and the missing
        // summary shows that the folder is not whole.
        WriteManifest(earlier.Concat(placed));
        foreach (var file in earlier)
            if (ResultNames.IsSeal(file.Name) || !kept.Contains(file.Name))
                File.Delete(Final(file.Name));
        for (var i = 0; i < staged.Count; i++)
        {
            var path = Final(placed[i].Name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.Move(Path.Combine(Staging, staged[i].Name), path, overwrite: true);
            if (placed[i].Name != staged[i].Name)
                warnings.Add($"{Final(staged[i].Name)} is yours and was kept; the resolved problem is {path}");
        }
        WriteManifest(placed);
        foreach (
            var folder in earlier
                .SelectMany(file => ResultNames.FoldersOf(file.Name))
                .Distinct()
                .OrderByDescending(name => name.Length)
        )
            RemoveIfEmpty(Final(folder));
        return warnings;
    }

    /// <summary>A problem.toml of the user's own is likely, so the resolved one steps aside for it.</summary>
    private string Destination(string name, NameSet ours) =>
        name.EndsWith(ResultNames.Problem, StringComparison.Ordinal) && IsForeign(name, ours)
            ? name[..^ResultNames.Problem.Length] + ResultNames.SpareProblem
            : name;

    private bool IsForeign(string name, NameSet ours) => !ours.Contains(name) && Path.Exists(Final(name));

    private static NameSet Names(List<WrittenFile> files) =>
        new(files.Select(file => file.Name), StringComparer.Ordinal);

    private void WriteManifest(IEnumerable<WrittenFile> files)
    {
        var draft = Path.Combine(Staging, Manifest.Name);
        File.WriteAllText(draft, Manifest.Text(files));
        File.Move(draft, Path.Combine(root, Manifest.Name), overwrite: true);
    }

    private void ClearStaging()
    {
        if (Directory.Exists(Staging))
            Directory.Delete(Staging, recursive: true);
    }

    private static void RemoveIfEmpty(string folder)
    {
        if (Directory.Exists(folder) && Directory.GetFileSystemEntries(folder).Length == 0)
            Directory.Delete(folder);
    }
}
