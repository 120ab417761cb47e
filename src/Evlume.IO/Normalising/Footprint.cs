using System.Runtime.CompilerServices;

namespace Evlume.IO.Normalising;

/// <summary>How many events fall in each column and each row, and the sensor that this suggests.</summary>
internal sealed class Footprint
{
    /// <summary>Up to this share of the events may lie outside a sensor and count as strays.</summary>
    public const double StrayShare = 0.005;

    private static readonly (int Width, int Height)[] CommonSensors =
    [
        (128, 128), (240, 180), (304, 240), (320, 240), (346, 260), (320, 320), (480, 360), (640, 480), (768, 640), (960, 720),
        (1280, 720), (1280, 800), (1280, 960),
    ];

    private long[] _columns = new long[1 << 16], _rows = new long[1 << 16];

    public long Count { get; private set; }

    /// <summary>The smallest size that holds every event within the limit of a sensor's side.</summary>
    public (int Width, int Height) Extent => (End(_columns), End(_rows));

    /// <summary>True when some event is in column 0 or row 0.</summary>
    public bool TouchesZero => _columns[0] + _rows[0] > 0;

    /// <summary>True when column 1 and row 1 both hold enough events to show that the sensor reaches them.</summary>
    public bool FillsOne => Math.Min(_columns[1], _rows[1]) >= 10;

    public void Add(ushort x, ushort y)
    {
        _columns[x]++;
        _rows[y]++;
        Count++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Event> events)
    {
        foreach (ref readonly var e in events)
            Add(e.X, e.Y);
    }

    public void Transpose() => (_columns, _rows) = (_rows, _columns);

    /// <summary>How many events lie outside a size, at least.</summary>
    public long Outside(int width, int height) => Math.Max(Sum(_columns, width, int.MaxValue), Sum(_rows, height, int.MaxValue));

    /// <summary>True when no more than strays lie outside.</summary>
    public bool Fits(int width, int height) => Outside(width, height) <= StrayShare * Count;

    /// <summary>True when the events fit, and come closer to the right and bottom edges than strays would.</summary>
    public bool Fills(int width, int height) => Fits(width, height) && Reaches(_columns, width) && Reaches(_rows, height);

    /// <summary>True when the events fill a size that is a common sensor's, or fill it to its very last row and column.</summary>
    public bool Confirms((int Width, int Height) size) => Fills(size.Width, size.Height) && (CommonSensors.Contains(size)
        || Math.Min(Sum(_columns, size.Width - 1, size.Width), Sum(_rows, size.Height - 1, size.Height)) > 0);

    /// <summary>The size of a common sensor that the events fill, if any.</summary>
    /// <param name="slack">1 to allow for coordinates that start at 1.</param>
    public (int Width, int Height)? CommonSensor(int slack = 0) =>
        CommonSensors.Where(size => Fills(size.Width + slack, size.Height + slack)).Cast<(int, int)?>().FirstOrDefault();

    /// <summary>The sensor's likeliest size, given that of the frames, which may come from another camera.</summary>
    public (int Width, int Height) Sensor((int Width, int Height)? frames)
    {
        if (frames is var (width, height) && Fills(width, height))
        {
            return !Confirms((width, height)) && CommonSensor() is { } inner && inner.Width <= width && inner.Height <= height
                ? inner
                : (width, height);
        }
        if (Edge(_columns) is { } right && Edge(_rows) is { } bottom && IsBusy(_columns, 0, right) && IsBusy(_rows, 0, bottom))
            return (right, bottom);
        if (CommonSensor() is { } common)
            return common;
        return frames is { } size && Fits(size.Width, size.Height) ? size : Extent;
    }

    private static int End(long[] counts) => counts.AsSpan(0, Detection.Limits.SensorSide).LastIndexOfAnyExcept(0) + 1;

    private static long Sum(long[] counts, int start, int end)
    {
        long sum = 0;
        foreach (long count in counts.AsSpan(Math.Min(start, counts.Length)..Math.Min(end, counts.Length)))
            sum += count;
        return sum;
    }

    private static bool Reaches(long[] counts, int end)
    {
        int margin = Math.Max(1, end / 50);
        return Sum(counts, end - margin, end) > 4 * Sum(counts, end, end + margin);
    }

    // Where the counts drop from a fair share to almost nothing, with only strays beyond.
    private int? Edge(long[] counts)
    {
        long beyond = Sum(counts, End(counts), int.MaxValue);
        for (int end = End(counts); end > 0 && beyond <= StrayShare * Count; beyond += counts[--end])
        {
            if (IsBusy(counts, end - 1, end) && counts[end - 1] > 4 * counts[end])
                return end;
        }
        return null;
    }

    private bool IsBusy(long[] counts, int index, int length) => counts[index] >= Math.Max(10, Count / length / 20);
}
