using Evlume.IO.Text;

namespace Evlume.Cli.Batch.Inputs;

/// <summary>A text file that names one input a line, perhaps in quotes. Empty lines and those that start with # are passed over.</summary>
internal static class InputList
{
    /// <summary>The paths and patterns. A relative one is looked for beside the list and in the current folder.</summary>
    public static List<string> Read(string path)
    {
        if (!File.Exists(path))
            throw new EvlumeException($"The list {path} does not exist: check the path.");
        List<string> inputs = [];
        using var lines = new LineReader(File.OpenRead(path), path);
        while (lines.TryRead(out var bytes))
        {
            string line = LineReader.Decode(bytes).Trim().TrimEnd('\u001a'), place = $"{path}, line {lines.Line}";
            if (line.Contains('\0'))
                throw new EvlumeException($"{place}: this is not text. --list takes a file that names one recording a line.");
            if (line is ['"', .. var quoted, '"'])
                line = quoted.Replace("\"\"", "\"");
            else if (line.StartsWith('#'))
                continue;
            if (line.Length > 0)
                inputs.Add(Locate(line, Path.GetDirectoryName(path), place));
        }
        return inputs.Count > 0 ? inputs : throw new EvlumeException($"{path} lists no recordings: write one path a line.");
    }

    public static void Write(string path, IEnumerable<string> inputs) => File.WriteAllLines(path, inputs.Select(input =>
        input.AsSpan().ContainsAny('\n', '\r')
            ? throw new EvlumeException($"{input} has a line break in its path, which a list cannot hold: rename it.")
            : $"\"{input.Replace("\"", "\"\"")}\""));

    private static string Locate(string line, string? folder, string place)
    {
        static bool Exists(string path) => Path.Exists(path) || (Glob.IsPattern(path) && Glob.Expand(path).Any());

        string beside = Path.Combine(folder ?? "", line);
        if (Path.GetFullPath(beside) == Path.GetFullPath(line) || !Exists(line))
            return beside;
        return !Exists(beside) ? line
            : throw new EvlumeException($"{place}: {line} is both beside the list and in the current folder: give its full path.");
    }
}
