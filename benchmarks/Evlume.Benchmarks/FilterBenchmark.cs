using System.Diagnostics;
using System.Numerics.Tensors;
using Evlume.Streaming;

namespace Evlume.Benchmarks;

/// <summary>The methods, from events and frames in memory to 25 images a second.</summary>
internal static class FilterBenchmark
{
    private const int Rounds = 5;

    public static void Run(Load load, Table table)
    {
        var subject = new Subject(load, table);
        double[] seconds = Race.Run(Rounds, subject.Baselines.Floor, subject.Baselines.ComplementaryLoop,
            subject.Job(Method.Akf, 2), subject.Job(Method.Smoother, 2),
            subject.Job(Method.Akf, 1), subject.Job(Method.Smoother, 1),
            subject.Job(Method.Cf, 2), subject.Job(Method.Edi, 2), subject.Job(Method.Events, 2), subject.Partition);
        double[] rates = [.. seconds.Select(time => subject.Events / time)];
        table.Rate("Floor", rates[0], rates[1]);
        table.Rate("CF loop", rates[1], rates[1]);
        table.Rate("`akf`", rates[2], rates[1], 0.7);
        table.Rate("`smoother`", rates[3], rates[1], 0.35);
        table.Rate("`cf`", rates[6], rates[1]);
        table.Rate("`edi`", rates[7], rates[1]);
        table.Rate("`events`", rates[8], rates[1]);
        foreach (var (method, two, one) in new[] { (Method.Akf, rates[2], rates[4]), (Method.Smoother, rates[3], rates[5]) })
        {
            string name = $"`{method.ToString().ToLowerInvariant()}`";
            table.Row($"{name}, two threads against one", $"{one / 1e6:0.0} M events/s on one",
                $"{two / one:0.00} times", Table.AtLeast(two / one, 1.7));
            double reading = seconds[^1] * one / subject.Events, outside = subject.ShareOutsideLoops(method);
            table.Row($"{name}, serial share of one thread's time",
                $"{reading:0%} sorting into bands, overlapped; {Math.Max(0, outside - reading):0%} other");
        }
        subject.TimeRendering();
    }

    public static void RunBriefly(Load load, Table table)
    {
        var subject = new Subject(load, table);
        double[] seconds = Race.Run(3, subject.Baselines.ComplementaryLoop,
            subject.Job(Method.Akf, 2), subject.Job(Method.Smoother, 2));
        table.Rate("CF loop", subject.Events / seconds[0], subject.Events / seconds[0]);
        table.Rate($"`akf`, {load.Seconds / seconds[1]:0.0} times real time",
            subject.Events / seconds[1], subject.Events / seconds[0]);
        table.Rate($"`smoother`, {load.Seconds / seconds[2]:0.0} times real time",
            subject.Events / seconds[2], subject.Events / seconds[0]);
    }

    private sealed class Subject
    {
        private readonly MemoryRecording _recording;
        private readonly CameraProfile _profile;
        private readonly Table _table;

        public Subject(Load load, Table table)
        {
            (_recording, var events) = load.Read(load.Seconds);
            (_table, Events, Baselines) = (table, events.Length, new(events, load.Width, load.Height));
            _profile = new Reconstruction(_recording).Profile;
            table.Heading($"{load.Width}x{load.Height}, {Events / 1e6 / load.Seconds:0.0} M events/s for {load.Seconds} s, "
                + "in memory, two threads");
        }

        public int Events { get; }

        public Baselines Baselines { get; }

        public Action Job(Method method, int threads) => () =>
            _ = Of(method, threads).Render(OutputTimes.AtRate(Load.FramesPerSecond)).Count();

        /// <summary>The one stage that handles events in sequence.</summary>
        public void Partition()
        {
            using var reader = _recording.ReadEvents();
            var layout = new SensorLayout(_recording.Info.Width, _recording.Info.Height, IsMosaic: false);
            var partitioner = new EventPartitioner(reader, "the load", layout,
                new(_profile, ResponseCurve.Linear), withHalo: true);
            while (partitioner.Read() is { } chunk)
                partitioner.Recycle(chunk);
        }

        /// <summary>The share of a one-thread run that is not spent in loops which more threads would share.</summary>
        public double ShareOutsideLoops(Method method)
        {
            long start = Stopwatch.GetTimestamp();
            var inLoops = Of(method, 1).Render(OutputTimes.AtRate(Load.FramesPerSecond)).Last().TimeInLoops;
            return 1 - inLoops / Stopwatch.GetElapsedTime(start);
        }

        /// <summary>Asking for one time again and again renders without taking in any event.</summary>
        public void TimeRendering()
        {
            const int Repeats = 200;
            using var images = Of(Method.Akf, 1)
                .Render(OutputTimes.At(Enumerable.Repeat(240_000L, 1 + (Rounds + 1) * Repeats))).GetEnumerator();
            images.MoveNext();
            float[] logImage = [.. images.Current.Intensity.ToArray().Select(value => MathF.Log(value + 0.04f))];
            var image = new float[logImage.Length];
            double[] seconds = Race.Run(Rounds, Repeat(() => images.MoveNext()),
                Repeat(() => TensorPrimitives.Exp(logImage, image)));
            double ratio = seconds[0] / seconds[1];
            _table.Row("Rendering one `akf` image, one thread", $"{seconds[0] / Repeats * 1e3:0.00} ms",
                $"{ratio:0.0} times `TensorPrimitives.Exp`", Table.AtMost(ratio, 3));

            static Action Repeat(Action action) => () =>
            {
                for (int i = 0; i < Repeats; i++)
                    action();
            };
        }

        private Reconstruction Of(Method method, int threads) =>
            new(_recording, new() { Method = method, Threads = threads, Profile = _profile });
    }
}
