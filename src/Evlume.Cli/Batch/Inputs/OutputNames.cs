using System.Text;

namespace Evlume.Cli.Batch.Inputs;

/// <summary>Names each recording's output, so that no two share a name even on a disk that ignores case.</summary>
internal static class OutputNames
{
    // At up to four bytes a character, this leaves room for suffixes within the usual limit of 255 bytes.
    private const int MostCharacters = 50, MostBytes = 200;

    /// <summary>Adds a name for each input that has none: its own, after as many of its folders as tell it from the rest.</summary>
    /// <param name="names">The names given so far, by input. They never change.</param>
    /// <param name="inputs">Full paths.</param>
    public static void Extend(IDictionary<string, string> names, IEnumerable<string> inputs)
    {
        var taken = new HashSet<string>(names.Values, StringComparer.OrdinalIgnoreCase);
        var left = inputs.Where(input => !names.ContainsKey(input)).Distinct()
            .Select(input => (Input: input, Words: WordsOf(input))).ToList();
        for (int depth = 1; left.Count > 0; depth++)
        {
            foreach (var rivals in left.ToLookup(each => NameOf(each.Words.TakeLast(depth)), StringComparer.OrdinalIgnoreCase))
            {
                // More folders cannot part x.h5 from the x.raw beside it.
                bool areSiblings = rivals.DistinctBy(each => Path.GetDirectoryName(each.Input)).Count() == 1;
                if ((!areSiblings || taken.Contains(rivals.Key)) && rivals.Any(each => depth < each.Words.Length))
                    continue;
                foreach (var (input, _) in rivals)
                {
                    string stem = rivals.Count() > 1 ? NameOf([rivals.Key, Path.GetExtension(input).TrimStart('.')]) : rivals.Key;
                    names[input] = Enumerable.Range(1, taken.Count + 1).Select(n => n == 1 ? stem : $"{stem}-{n}").First(taken.Add);
                }
            }
            left.RemoveAll(each => names.ContainsKey(each.Input));
        }
    }

    /// <summary>A folder's name, or a file's without its extension and that of its compression.</summary>
    public static string Stem(string input) => Directory.Exists(input) ? Path.GetFileName(input)
        : Path.GetFileNameWithoutExtension(
            Path.GetExtension(input) is ".gz" or ".zst" or ".zstd" or ".bz2" ? Path.GetFileNameWithoutExtension(input) : input);

    private static string[] WordsOf(string input) =>
        [.. (Path.GetDirectoryName(input) ?? "")[Path.GetPathRoot(input)!.Length..].Split(Path.DirectorySeparatorChar), Stem(input)];

    // With no point in a name, whatever starts with it and a point belongs to it: NAME.std.npy, NAME.times.txt.
    private static string NameOf(IEnumerable<string> words)
    {
        string name = string.Join('-', words.Where(word => word.Length > 0)).Replace('.', '_');
        return name.Length == 0 ? "recording"
            : Encoding.UTF8.GetByteCount(name) > MostBytes ? string.Concat(name.EnumerateRunes().TakeLast(MostCharacters)) : name;
    }
}
