using Evlume.IO.Text;

namespace Evlume.IO.Folders;

/// <summary>The folder layout's trigger edges: "t channel edge" a line, with t in seconds and 1 for a rising edge.</summary>
internal static class TriggerList
{
    public const string FileName = "triggers.txt";

    public static IEnumerable<Trigger> Read(string path) =>
        TextTable.Read(path).Rows.Select(row => new Trigger(row.TimeUs(0), (int)row.Number(1), row.Number(2) > 0));

    public static void Write(string path, IEnumerable<Trigger> triggers) => File.WriteAllLines(
        path, triggers.Select(edge => $"{TimeUnits.Seconds(edge.TimeUs)} {edge.Channel} {(edge.IsRising ? 1 : 0)}")
            .Prepend("# t channel rising"));
}
