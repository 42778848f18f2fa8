using System.Text;
using Cem.Domain;
using Cem.Pipeline;
using Cem.Pipeline.Formats.Results;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;
using NameSet = System.Collections.Generic.HashSet<string>;

namespace Cem.Cli.Output;

/// <summary>
/// A transaction on the result folder. Files are written to a hidden folder inside it, and <see cref="Commit"/>
/// renames them into place. Without a commit, disposing leaves the disk as it was found.
/// With several ranks all may stage files, but the first takes the folder and commits.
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
    private readonly Ranks ranks;
    private FileStream? held;

    // What the disk said when it refused this rank, kept until the ranks next meet.
    private string? failure;

    private ResultFolder(string path, Ranks ranks, CancellationToken interruption)
    {
        this.ranks = ranks;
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
        Ranks? ranks = null,
        CancellationToken interruption = default
    )
    {
        ranks ??= Ranks.Alone;
        Fin<TResult> OnDisk<TResult>(Func<Fin<TResult>> work)
        {
            try
            {
                return work();
            }
            catch (Exception exception) when (IsOfDisk(exception))
            {
                return Fault.At("--out", $"cannot write to {path}: {exception.Message}");
            }
        }
        return OnDisk(() =>
        {
            using var folder = new ResultFolder(path, ranks, interruption);
            return from taken in ranks.Agree(OnDisk(() => ranks.IsFirst ? folder.Take(names) : folder))
                from seen in ranks.Agree(folder.Seen())
                from result in ranks.Agree(OnDisk(() => use(folder)))
                select result;
        });
    }

    /// <summary>Where a file or a run's folder will lie after the commit.</summary>
    public string Final(string name) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(root, name)));

    /// <summary>Writes one file aside. Several threads may do so at once.</summary>
    public void Stage(string name, Action<Stream> write)
    {
        try
        {
            Write(name, write);
        }
        catch (Exception exception) when (ranks.Count > 1 && IsOfDisk(exception))
        {
            failure ??= exception.Message;
        }
    }

    /// <summary>Writes one file aside, each rank its own part. Every rank must call this.</summary>
    public void StageTogether(string name, Action<Stream> write)
    {
        var path = Path.Combine(Staging, name);
        using (var file = new SharedFile(path, ranks))
        {
            write(file);
            failure ??= file.Failure;
        }
        ThrowIfAnyFailed();
        if (ranks.IsFirst)
            staged.Add(new(name, Fingerprint: ""));
    }

    private void Write(string name, Action<Stream> write)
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
        ThrowIfAnyFailed();
        var all = ranks.Joined(staged, WriteEntry, reader => new WrittenFile(reader.ReadString(), reader.ReadString()));
        if (!ranks.IsFirst)
            return new List<string>();

        // No rank saw the whole of a shared file, so its fingerprint is taken now.
        staged.Clear();
        staged.AddRange(
            all.Select(file =>
                file.Fingerprint == ""
                    ? file with
                    {
                        Fingerprint = FingerprintStream.OfFile(Path.Combine(Staging, file.Name)),
                    }
                    : file
            )
        );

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

    private static bool IsOfDisk(Exception exception) => exception is IOException or UnauthorizedAccessException;

    private static void WriteEntry(BinaryWriter writer, WrittenFile file)
    {
        writer.Write(file.Name);
        writer.Write(file.Fingerprint);
    }

    private void ThrowIfAnyFailed()
    {
        if (ranks.Distinct(failure is null ? [] : [failure]) is [var first, ..])
            throw new IOException(first);
    }

    private Fin<ResultFolder> Take(IReadOnlyList<string> names)
    {
        Open();
        return Fault.Unless(Obstacles(names, manifest.Intact()), () => this);
    }

    private Fin<ResultFolder> Seen() =>
        Directory.Exists(Staging)
            ? this
            : Fault.At(
                "--out",
                $"rank {ranks.Index} does not see {root}; choose a folder on a file system that all the machines share"
            );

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
