using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Evlume.IO;

namespace Evlume.Benchmarks;

/// <summary>
/// The live path as a robot uses it: AEDAT 4 over loopback TCP, <see cref="LiveInput"/>, and a thread that reads images.
/// </summary>
internal static class LiveLatency
{
    private const long WarmUpUs = 3_000_000, MeasuredUs = 20_000_000;
    private const double TargetMs = 5;

    /// <summary>Replays in real time, and times each packet from just before it is sent until an image includes its events.</summary>
    public static void Run(TextWriter output)
    {
        var camera = new LoopingCamera();
        ConcurrentQueue<(long Events, long Sent, long TimeUs)> sent = new();
        List<double> latenciesMs = [];
        long start = 0, images = 0;
        Replay(
            camera, WarmUpUs + MeasuredUs,
            beforePacket: (timeUs, events) =>
            {
                start = start == 0 ? Stopwatch.GetTimestamp() : start;
                while (Stopwatch.GetElapsedTime(start).TotalMicroseconds < timeUs)
                    Thread.Sleep(1);
                sent.Enqueue((events, Stopwatch.GetTimestamp(), timeUs));
            },
            onImage: image =>
            {
                images++;
                while (sent.TryPeek(out var packet) && packet.Events <= image.EventsRead && sent.TryDequeue(out _))
                {
                    if (packet.TimeUs > WarmUpUs)
                        latenciesMs.Add(Stopwatch.GetElapsedTime(packet.Sent).TotalMilliseconds);
                }
            });

        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        latenciesMs.Sort();
        double Percentile(double share) => latenciesMs[(int)(share * (latenciesMs.Count - 1))];
        output.WriteLine(
            $"Live, {LoopingCamera.Width}x{LoopingCamera.Height} over loopback TCP: "
            + $"{camera.EventsSent / seconds / 1e6:0.00} M events/s in "
            + $"{LoopingCamera.PacketUs} µs packets, {camera.FrameRate:0} frames/s, "
            + $"{images / seconds:0} images/s, calibrating as it goes.");
        output.WriteLine(
            $"From an event's arrival to an image, over {MeasuredUs / 1e6} s after the first {WarmUpUs / 1e6}: "
            + $"median {Percentile(0.5):0.00} ms, "
            + $"99th percentile {Percentile(0.99):0.00} ms (target: under {TargetMs}), worst {Percentile(1):0.0} ms.");
    }

    /// <summary>Replays a length of stream time as fast as it is taken, and prints the memory in use at each tenth.</summary>
    public static void Soak(TextWriter output, TimeSpan length)
    {
        long lengthUs = (long)length.TotalMicroseconds, tenths = 0;
        var camera = new LoopingCamera();
        output.WriteLine("| Stream time (s) | Events (M) | Managed heap (MB) | Working set (MB) |\n|---|---|---|---|");
        Replay(camera, lengthUs + LoopingCamera.PacketUs * 2, beforePacket: (_, _) => { }, onImage: image =>
        {
            if (10 * image.TimeUs / lengthUs > tenths)
            {
                tenths = 10 * image.TimeUs / lengthUs;
                output.WriteLine(
                    $"| {image.TimeUs / 1e6:0} | {image.EventsRead / 1e6:0} | "
                    + $"{GC.GetTotalMemory(false) / 1e6:0} | {Environment.WorkingSet / 1e6:0} |");
            }
            Thread.Sleep(5);
        });
    }

    private static void Replay(LoopingCamera camera, long lengthUs, Action<long, long> beforePacket, Action<OutputImage> onImage)
    {
        // What filming the clip left behind is no part of the measurement.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var serving = OnThread(() =>
        {
            using var client = listener.AcceptTcpClient();
            client.NoDelay = true;
            camera.Send(client.GetStream(), lengthUs, beforePacket);
        });
        using var input = LiveInput.Open($"tcp://{listener.LocalEndpoint}");
        using var live = new LiveReconstruction(input.Info);
        var pumping = OnThread(() => input.PumpInto(live));
        for (bool isOver = false; !isOver;)
        {
            isOver = pumping.IsCompleted;
            if (live.Wait(TimeSpan.FromMilliseconds(100)) && live.Read() is { } image)
                onImage(image);
        }
        pumping.GetAwaiter().GetResult();
        serving.GetAwaiter().GetResult();
    }

    private static Task OnThread(Action action) =>
        Task.Factory.StartNew(action, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
