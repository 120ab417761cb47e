using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Evlume.Cli.Batch.Slurm;

/// <summary>What the user asks of Slurm.</summary>
/// <param name="Tasks">The size of the array; null to choose one.</param>
/// <param name="Throttle">Such as <c>%10</c> for ten at a time, or empty.</param>
/// <param name="Options">For sbatch, a word each.</param>
internal sealed partial record SlurmRequest(int? Tasks, string Throttle, string[] Options)
{
    public static SlurmRequest Parse(string? tasks, string[] options)
    {
        var size = Size().Match(tasks ?? "");
        if (!size.Success)
            throw new UsageException($"--tasks cannot be '{tasks}': give a count such as 100, or 100%10 to run ten at a time.");
        string[] words = [.. options.SelectMany(CommandLineParser.SplitCommandLine)];
        if (words.FirstOrDefault(word => Reserved().IsMatch(word)) is { } reserved)
            throw new UsageException($"--sbatch cannot hold {reserved}: the batch makes the array, so size it with --tasks.");
        return new(size.Groups[1].Success ? int.Parse(size.Groups[1].Value, CultureInfo.InvariantCulture) : null,
            size.Groups[2].Value, words);
    }

    [GeneratedRegex("^([1-9][0-9]{0,6})?(%[1-9][0-9]{0,6})?$")]
    private static partial Regex Size();

    [GeneratedRegex("^(-a|--(array|wrap)(=|$))")]
    private static partial Regex Reserved();
}
