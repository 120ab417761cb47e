using System.Globalization;

namespace Evlume.Cli.Batch;

/// <summary>One task's share of a batch. Recordings are dealt out in turn, and so are the parts of each.</summary>
/// <param name="Number">From 1 to the count; 0 means the last too, so a scheduler may count from either.</param>
/// <param name="Count">How many tasks there are.</param>
internal readonly record struct Shard(int Number, int Count)
{
    public static Shard All => new(1, 1);

    public static Shard Parse(string text) =>
        text.Split('/') is [var first, var second] && int.TryParse(first, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
        && int.TryParse(second, NumberStyles.None, CultureInfo.InvariantCulture, out int count) && count > 0 && number <= count
            ? new(number, count)
            : throw new UsageException($"--shard cannot be '{text}': give this task's number and the count of tasks, such as 3/8.");

    /// <param name="recording">Its place among the inputs, from 0.</param>
    /// <param name="part">From 0.</param>
    public bool Has(int recording, int part = 0) => (recording + part + 1) % Count == Number % Count;
}
