using Evlume.IO.Text;

namespace Evlume.IO.Frames;

/// <summary>A file with the start and the end of each exposure, one a line.</summary>
internal sealed class ExposureList
{
    public const string FileName = "exposure_timestamps.txt";

    // A frame's listed time may lie this far outside its exposure: DSEC lists the mean of two cameras.
    private const long SlackUs = 1_000;

    private readonly string _path;
    private readonly TextTable _table;

    public ExposureList(string path)
    {
        (_path, _table) = (path, TextTable.Read(path));
        if (_table.Headings is [var heading, _] && Headings.Words(heading).Contains("end"))
            _table = _table with { Rows = [.. _table.Rows.Select(row => row with { Fields = [.. row.Fields.Reverse()] })] };
        if (NamedUnit >= TimeUnit.Microseconds && _table.Rows.FirstOrDefault(row => row.Fields.Any(MayBeGrouped)) is { } grouped)
            throw grouped.Fault($"{TextRow.Quote(grouped.Text)} may have a thousands separator: write plain whole numbers.");

        static bool MayBeGrouped(string field) => field is [_, .., '.' or ',', _, _, _] and { Length: <= 7 };
        static bool IsFaulty(TextRow row) => !row.IsNumber(1) || row.Number(1) < row.Number(0) || row.IsNumber(2);

        // A crash cuts the last line short. Its frame is then reported as having no exposure.
        if (_table.Rows is [_, .., var last] && IsFaulty(last))
            _table = _table with { Rows = [.. _table.Rows.SkipLast(1)] };
        if (_table.Rows.FirstOrDefault(IsFaulty) is { } faulty)
            throw faulty.Fault($"{TextRow.Quote(faulty.Text)} is not the start and then the end of an exposure.");
    }

    /// <summary>The starts, as times for frames that have no others.</summary>
    public FrameTimes Starts => new(_path, [.. _table.Rows.Select(row => row.Exact(0))], NamedUnit);

    private TimeUnit? NamedUnit => TimeUnits.NamedIn(_table.Headings.ElementAtOrDefault(0));

    /// <summary>Each frame's mid-exposure time and exposure. A frame in no listed exposure keeps its time and has none.</summary>
    public (long TimeUs, long? ExposureUs)[] Match(long[] timesUs, Action<string>? notify)
    {
        TimeUnit[] units = NamedUnit is { } named
            ? [named]
            : [TimeUnit.Microseconds, TimeUnit.Seconds, TimeUnit.Milliseconds, TimeUnit.Nanoseconds];
        var frames = units.Select(unit => Match(timesUs, unit)).MaxBy(matched => matched.Count(frame => frame.ExposureUs is not null))!;
        if (frames.All(frame => frame.ExposureUs is null) && !_table.Rows.Any(row => row.Number(0) == row.Number(1)))
            throw new EvlumeException($"{_path} has no exposure at the time of any frame: mend it, or remove it.");
        if (frames.Count(frame => frame.ExposureUs is null) is > 0 and var missing)
        {
            notify?.Invoke(
                $"{_path} has no exposure at the time of {missing} of the {frames.Length} frames: theirs counts as unknown.");
        }
        return frames;
    }

    private (long TimeUs, long? ExposureUs)[] Match(long[] timesUs, TimeUnit unit)
    {
        List<(long Start, long End)> spans = [];
        foreach (var row in _table.Rows)
        {
            if (row.Exact(0).TryMicroseconds(unit, out long start) && row.Exact(1).TryMicroseconds(unit, out long end))
                spans.Add((start, end));
        }
        (long Start, long End)[] sorted = [.. spans.Order()];
        return [.. timesUs.Select((timeUs, index) =>
        {
            // The row of the same number comes first: it holds across a clock reset, and where exposures touch.
            int next = ~Array.BinarySearch(sorted, (timeUs, long.MaxValue));
            var near = sorted[Math.Max(0, next - 1)..Math.Min(sorted.Length, next + 1)];
            foreach (var (start, end) in spans.Count == timesUs.Length
                ? near.Prepend(spans[index])
                : near.OrderBy(span => span.End < timeUs))
            {
                if (timeUs < start - SlackUs || timeUs > end + SlackUs)
                    continue;
                long middle = start + (end - start) / 2;
                return (Math.Abs(middle - timeUs) <= 1 ? timeUs : middle, end > start ? end - start : null);
            }
            return (timeUs, (long?)null);
        })];
    }
}
