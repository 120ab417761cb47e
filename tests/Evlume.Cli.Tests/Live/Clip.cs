using Evlume.IO.Aedat4;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Tests.Live;

/// <summary>Half a second of a small simulated camera, in the forms that it can be streamed in.</summary>
internal static class Clip
{
    public const int Width = 64, Height = 48;

    private static readonly Lazy<MemoryRecording> Grey = new(() => Film(1));

    public static MemoryRecording Recording => Grey.Value;

    public static Event[] Events => [.. Recording.ReadBatches().SelectMany(batch => batch.ToArray())];

    public static MemoryRecording Film(int channels) =>
        new SimulatedRecording(new TextureScene(Width, Height, 500_000, speed: 90, channels),
            SimulationOptions.Davis346 with { Threads = 1 }).ToMemory();

    public static byte[] AsFile(IRecording recording)
    {
        using var bytes = new MemoryStream();
        Aedat4Writer.Write(recording, bytes, Aedat4Compression.Lz4, null, default);
        return bytes.ToArray();
    }

    /// <summary>As DV's server sends it: no first line, no table, and only the packets of the given types.</summary>
    public static byte[] AsNetwork(params string[] types)
    {
        byte[] file = AsFile(Recording);
        using var input = new IO.Binary.ByteWindow(file);
        var header = Aedat4Header.Read(input, "clip");
        Aedat4Stream[] streams = [.. header.Streams.Where(stream => types.Contains(stream.Type))];
        List<byte> sent = [.. (header with { TablePosition = -1, Streams = streams }).ToBytes()];
        for (int at = (int)input.Position, length; at < header.TablePosition; at += length)
        {
            length = Aedat4Packets.PrefixBytes + BitConverter.ToInt32(file, at + 4);
            if (streams.Any(stream => stream.Id == BitConverter.ToInt32(file, at)))
                sent.AddRange(file.AsSpan(at, length));
        }
        return [.. sent];
    }

    public static string AsText(IEnumerable<Event> events) =>
        string.Concat(events.Select(e => $"{e.TimeUs / 1e6:0.000000} {e.X} {e.Y} {(e.IsOn ? 1 : 0)}\n"));
}
