using System.CommandLine;
using Evlume.IO.Sequences;
using Evlume.Lab.Comparison;
using Evlume.Sequences;

namespace Evlume.Cli.Options;

/// <summary>What is to be compared on one recording.</summary>
/// <param name="Path">The recording.</param>
/// <param name="Name">What tables call it.</param>
/// <param name="Reference">Its truth; null to withhold frames.</param>
/// <param name="Lineup">The contenders.</param>
internal sealed record ContestPlan(string Path, string Name, IImageSequence? Reference, Lineup Lineup);

/// <summary>The options of <c>compare</c> that name the contenders and each recording's files.</summary>
internal sealed class ContestOptions
{
    private const string Placeholder = "{}";

    // From the simplest to the best, which is how a table is read.
    private static readonly Method[] AllMethods = [.. Enum.GetValues<Method>().Reverse()];
    private static readonly string MethodNames = string.Join(',', AllMethods.Select(Lineup.NameOf));

    private readonly Option<string[]> _reference = new("--reference")
    {
        Description = "The true images, in any form that evaluate reads. Give it once a recording, or once with {} for each "
            + "recording's name. Without it, a .mat file's HDR_mat is used, or else every second frame is withheld and predicted.",
        HelpName = "PATH",
    };

    private readonly Option<string[]> _mask = new("--mask")
    {
        Description = "An image that is 0 where the reference is not to be used: one for all, or given as --reference is.",
        HelpName = "PATH",
    };

    private readonly Option<string?> _methods = new("--methods")
    {
        Description = $"The methods to run, separated by commas. [default: {MethodNames}]",
        HelpName = "LIST",
    };

    private readonly Option<string[]> _other = new("--other")
    {
        Description = "Another tool's output, such as E2VID=out/{}. For each name, give it as --reference is given.",
        HelpName = "NAME=PATH",
    };

    private readonly Option<string[]> _fit = new("--fit")
    {
        Description = "The contenders that get a gain and an offset fitted to each image, such as events,E2VID.",
        HelpName = "LIST",
    };

    public void AddTo(Command command)
    {
        foreach (var option in (Option[])[_reference, _mask, _methods, _other, _fit])
            command.Add(option);
    }

    /// <summary>Opens every reference and output, so that a wrong path shows before any method runs.</summary>
    public List<ContestPlan> Read(ParseResult parsed, string[] recordings, Action<string>? notify)
    {
        string[] stems = [.. recordings.Select(Stem)];
        var methods = parsed.GetValue(_methods) is { } list ? Split([list]).Select(MethodNamed).Distinct().ToArray() : AllMethods;
        var others = (parsed.GetValue(_other) ?? []).Select(NameAndPath).GroupBy(other => other.Name, other => other.Path)
            .Select(paths => (Name: paths.Key, Paths: ForEach(stems, [.. paths], $"--other {paths.Key}=PATH"))).ToList();
        string[] names = [Lineup.Frames, .. methods.Select(Lineup.NameOf), .. others.Select(other => other.Name)];
        var fitted = Split(parsed.GetValue(_fit) ?? []).Select(name => names.Contains(name) ? name : throw new UsageException(
            $"--fit names {name}, which is not compared: choose from {string.Join(", ", names)}.")).ToHashSet();

        string?[] references = ForEach(stems, parsed.GetValue(_reference) ?? [], "--reference");
        string?[] masks = parsed.GetValue(_mask) is [string one]
            ? [.. stems.Select(stem => one.Replace(Placeholder, stem))]
            : ForEach(stems, parsed.GetValue(_mask) ?? [], "--mask");
        return [.. recordings.Select((path, i) =>
        {
            var reference = references[i] is { } named ? ImageSequence.Open(named, notify) : ImageSequence.ReferenceIn(path, notify);
            if (reference is null && masks[i] is not null)
                throw new UsageException($"--mask applies to a reference, and {path} has none: add --reference.");
            return new ContestPlan(
                path, stems.Count(stem => stem == stems[i]) == 1 ? stems[i] : path,
                reference is null ? null : ScoreOptions.Masked(reference, masks[i]),
                new(methods, [.. others.Select(other => (other.Name, ImageSequence.Open(other.Paths[i]!, notify)))], fitted));
        })];
    }

    /// <summary>A folder's name, or a file's without its extension.</summary>
    private static string Stem(string path) => path is "" ? path
        : Directory.Exists(path) ? new DirectoryInfo(Path.TrimEndingDirectorySeparator(path)).Name
        : Path.GetFileNameWithoutExtension(path);

    /// <summary>One path a recording, or nulls when none is given.</summary>
    private static string?[] ForEach(string[] stems, string[] paths, string option) => paths switch
    {
        [] => new string?[stems.Length],
        _ when paths.Length == stems.Length => [.. paths.Zip(stems, (path, stem) => path.Replace(Placeholder, stem))],
        [string pattern] when pattern.Contains(Placeholder) && stems.Distinct().Count() == stems.Length =>
            [.. stems.Select(stem => pattern.Replace(Placeholder, stem))],
        _ => throw new UsageException($"{option} is given {paths.Length} times for {stems.Length} recordings: give it once for "
            + $"each, in their order, or, if their names differ, once with {Placeholder} in place of the name."),
    };

    private static IEnumerable<string> Split(string[] lists) =>
        lists.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));

    private static Method MethodNamed(string name) =>
        AllMethods.Cast<Method?>().FirstOrDefault(method => name.Equals(method.ToString(), StringComparison.OrdinalIgnoreCase))
            ?? throw new UsageException($"--methods names {name}, which is no method: choose from {MethodNames}.");

    private static (string Name, string Path) NameAndPath(string text)
    {
        if (text.Split('=', 2) is not [[_, ..] name, [_, ..] path])
            throw new UsageException($"--other is {text}: give a name and a path, such as E2VID=results/e2vid.");
        return name == Lineup.Frames || name.EndsWith('*') || AllMethods.Any(method => Lineup.NameOf(method) == name)
            ? throw new UsageException($"--other cannot be named {name}, which could be taken for one of Evlume's columns: rename it.")
            : (name, path);
    }
}
