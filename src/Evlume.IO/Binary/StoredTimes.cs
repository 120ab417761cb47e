using Evlume.IO.Text;

namespace Evlume.IO.Binary;

/// <summary>The times of frames that arrays hold as plain numbers.</summary>
internal static class StoredTimes
{
    /// <summary>The nearest microsecond. Whole units are scaled apart, so that a Unix time is rounded only once.</summary>
    public static long Microseconds(double time, TimeUnit unit, string name)
    {
        double scale = unit.InMicroseconds(), whole = scale < 1 ? 0 : Math.Floor(time);
        return Math.Abs(time * scale) < TimeUnits.LimitUs
            ? (long)whole * (long)scale + (long)Math.Floor((time - whole) * scale + 0.5)
            : throw new EvlumeException(
                $"{name} holds {time}, which is no time in {unit.Name()}: mend it, or pass the frames with --frames.");
    }

    /// <summary>As many times as there are images for, with a notice if the two differ in number.</summary>
    public static long[] ForImages(double[] times, long images, TimeUnit unit, string name, Action<string>? notify)
    {
        int count = (int)Math.Min(times.Length, images);
        if (times.Length != images)
            notify?.Invoke($"{name} has {times.Length} times for {images} images: using the first {count} of each.");
        return [.. times.Take(count).Select(time => Microseconds(time, unit, name))];
    }
}
