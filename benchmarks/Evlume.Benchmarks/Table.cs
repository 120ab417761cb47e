using System.Runtime.InteropServices;

namespace Evlume.Benchmarks;

/// <summary>Prints results as the rows of one Markdown table, each as soon as it is known.</summary>
internal sealed class Table
{
    private readonly TextWriter _output;

    public Table(TextWriter output)
    {
        _output = output;
        output.WriteLine($"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.ProcessArchitecture}, "
            + $"{Environment.ProcessorCount} cores, {System.Numerics.Vector<byte>.Count * 8}-bit vectors\n");
        output.WriteLine("| What | Measured | Ratio | Target |\n|---|---|---|---|");
    }

    /// <summary>Ends the table, for results that are sentences or a table of their own.</summary>
    public TextWriter Prose()
    {
        _output.WriteLine();
        return _output;
    }

    public void Heading(string title) => Row($"**{title}**", "");

    public void Row(string what, string measured, string ratio = "", string target = "") =>
        _output.WriteLine($"| {what} | {measured} | {ratio} | {target} |");

    /// <summary>A rate in events a second, beside the complementary filter's loop from the same race.</summary>
    public void Rate(string what, double rate, double baseline, double? target = null) =>
        Row(what, $"{rate / 1e6:0.0} M events/s", $"{rate / baseline:0.00} of the CF loop",
            target is null ? "" : AtLeast(rate / baseline, target.Value));

    public static string AtLeast(double value, double target) => value >= target ? $"{target}" : $"{target}, **missed**";

    public static string AtMost(double value, double target) =>
        value <= target ? $"at most {target}" : $"at most {target}, **missed**";
}
