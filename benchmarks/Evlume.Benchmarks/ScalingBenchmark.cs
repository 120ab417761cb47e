using System.Diagnostics;
using System.Globalization;
using Evlume.IO;

namespace Evlume.Benchmarks;

/// <summary>
/// Peak memory and time for the stored load, and for the same played ten times in a row, each in a process of its own.
/// </summary>
internal static class ScalingBenchmark
{
    public const string ChildCommand = "--child";

    public static void Run(Table table)
    {
        table.Heading($"{Load.Vga.Seconds} s against {10 * Load.Vga.Seconds} s, from the file, two threads");
        foreach (string method in (string[])["akf", "smoother"])
        {
            var (once, tenTimes) = (Measure(method, 1), Measure(method, 10));
            double growth = tenTimes.Mebibytes / once.Mebibytes, longer = tenTimes.Seconds / once.Seconds;
            table.Row($"`{method}`, peak memory", $"{once.Mebibytes:0} MiB, then {tenTimes.Mebibytes:0} MiB",
                $"{growth:0.00} times",
                $"{Table.AtMost(tenTimes.Mebibytes, 1024)}; {Table.AtMost(growth, 1.2)}");
            table.Row($"`{method}`, time", $"{once.Seconds:0.0} s, then {tenTimes.Seconds:0.0} s",
                $"{longer:0.0} times", Table.AtMost(longer, 11));
        }
    }

    public static int RunChild(string[] arguments)
    {
        long start = Stopwatch.GetTimestamp();
        using var recording = new Repeated(Recording.Open(Load.Vga.Folder), Load.Vga.Seconds * 1_000_000L,
            int.Parse(arguments[1], CultureInfo.InvariantCulture));
        var reconstruction = new Reconstruction(recording,
            new() { Method = Enum.Parse<Method>(arguments[0], ignoreCase: true), Threads = 2 });
        _ = reconstruction.Render(OutputTimes.AtRate(Load.FramesPerSecond)).Count();
        Console.WriteLine(
            $"{Process.GetCurrentProcess().PeakWorkingSet64 / (double)(1 << 20)} {Stopwatch.GetElapsedTime(start).TotalSeconds}");
        return 0;
    }

    private static (double Mebibytes, double Seconds) Measure(string method, int repeats)
    {
        string[] printed = ProcessBenchmark.Dotnet(typeof(ScalingBenchmark).Assembly.Location,
            ChildCommand, method, $"{repeats}").Split(' ');
        return (double.Parse(printed[0], CultureInfo.InvariantCulture), double.Parse(printed[1], CultureInfo.InvariantCulture));
    }

    /// <summary>
    /// A recording that starts at 0, played several times over. It can be read from a time within its first play.
    /// </summary>
    private sealed class Repeated(IRecording once, long lengthUs, int repeats) : IRecording
    {
        public RecordingInfo Info => once.Info;

        public IEventReader ReadEvents(long fromUs = long.MinValue) => new Reader(once, fromUs, lengthUs, repeats);

        public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) => Enumerable.Range(0, repeats)
            .SelectMany(play => once.ReadFrames().Select(frame => frame with { TimeUs = frame.TimeUs + play * lengthUs }))
            .Where(frame => frame.TimeUs >= fromUs);

        public IEnumerable<Trigger> ReadTriggers() => [];

        public void Dispose() => once.Dispose();
    }

    private sealed class Reader(IRecording once, long fromUs, long lengthUs, int repeats) : IEventReader
    {
        private IEventReader _reader = once.ReadEvents(fromUs);
        private int _play;

        public int Read(Span<Event> buffer)
        {
            int count = _reader.Read(buffer);
            if (count == 0 && _play < repeats - 1)
            {
                _reader.Dispose();
                (_reader, _play) = (once.ReadEvents(), _play + 1);
                count = _reader.Read(buffer);
            }
            foreach (ref var e in buffer[..count])
                e = e with { TimeUs = e.TimeUs + _play * lengthUs };
            return count;
        }

        public void Dispose() => _reader.Dispose();
    }
}
