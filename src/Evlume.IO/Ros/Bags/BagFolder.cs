using System.Globalization;
using System.Text.RegularExpressions;
using Evlume.IO.Detection;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Evlume.IO.Ros.Bags;

/// <summary>A folder that holds one recording, split over files that end in their number.</summary>
internal static partial class BagFolder
{
    public const string MetadataName = "metadata.yaml";

    private static readonly string[] Extensions = [".mcap", ".db3", ".bag", ".active", ".zstd"];

    /// <summary>A folder of converted events often keeps the bag that they came from, and is not itself a bag.</summary>
    public static bool Recognises(string folder)
    {
        var bags = BagsIn(folder).ToList();
        bool hasOtherEvents = Directory.EnumerateFileSystemEntries(folder, "events*").Except(bags).Any();
        return bags.Count > 0 && (!hasOtherEvents || File.Exists(Path.Combine(folder, MetadataName)));
    }

    /// <summary>The files in the order of their numbers: those that the metadata lists or, as after a crash, all.</summary>
    public static List<string> Parts(string folder, Action<string>? notify)
    {
        var parts = BagsIn(folder).Select(path => (Path: path, Name: PartName().Match(Path.GetFileName(path))))
            .Select(part => (part.Path, Stem: part.Name.Groups["stem"].Value, Number: part.Name.Groups["number"].Value))
            .OrderBy(part => part.Number == "" ? 0 : long.Parse(part.Number, CultureInfo.InvariantCulture))
            .ThenBy(part => part.Path.Length)
            .Where(part => !(part.Path.EndsWith(".zstd", StringComparison.Ordinal) && File.Exists(part.Path[..^".zstd".Length])))
            .ToList();
        var listed = Listed(Path.Combine(folder, MetadataName));
        if (parts.Any(part => listed.Contains(Plain(part.Path))))
        {
            parts.RemoveAll(part => !listed.Contains(Plain(part.Path)));
            foreach (string missing in listed.Except(parts.Select(part => Plain(part.Path))))
                notify?.Invoke($"{folder} lacks its part {missing}, or that is empty: using the others.");
        }
        else if (parts.DistinctBy(part => part.Stem).Count() > 1 || parts.DistinctBy(part => part.Number).Count() < parts.Count)
        {
            string names = string.Join(", ", parts.Select(part => Path.GetFileName(part.Path)).Order(StringComparer.Ordinal));
            throw new EvlumeException($"{folder} holds several recordings ({names}): name one of them.");
        }
        return [.. parts.Select(part => part.Path)];
    }

    private static IEnumerable<string> BagsIn(string folder) =>
        Directory.EnumerateFiles(folder)
            .Where(path => Extensions.Contains(Path.GetExtension(path)) && Bag.Recognises(Probe.Of(path)));

    /// <summary>A file's name without its folder, which old metadata includes, and without the mark of compression.</summary>
    private static string Plain(string path) =>
        Path.GetFileName(path.Replace('\\', '/')).Replace(".zstd", "", StringComparison.Ordinal);

    private static List<string> Listed(string metadata)
    {
        if (new FileInfo(metadata) is not { Exists: true, Length: < 1 << 24 })
            return [];
        using var text = File.OpenText(metadata);
        var parser = new Parser(text);
        try
        {
            while (parser.MoveNext() && parser.Current is not Scalar { Value: "relative_file_paths" })
                continue;
            var names = new List<string>();
            if (parser.MoveNext() && parser.TryConsume<SequenceStart>(out _))
            {
                while (parser.TryConsume<Scalar>(out var name))
                    names.Add(Plain(name.Value));
            }
            return names;
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException)
        {
            return [];
        }
    }

    /// <summary>NAME_3.mcap, or NAME_2020-01-31-12-00-00_3.bag, whose date differs from part to part.</summary>
    [GeneratedRegex(@"^(?<stem>.*?)(?:_?[0-9]{4}(?:-[0-9]{2}){5})?(?:_(?<number>[0-9]{1,9}))?(?:\.(?:mcap|db3|bag|active|zstd))+$")]
    private static partial Regex PartName();
}
