using System.Globalization;
using Evlume.IO.Detection;
using Evlume.IO.Output;
using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.Frames;

/// <summary>The first video stream of a file, decoded by ffmpeg frame for frame, with none repeated or dropped.</summary>
internal sealed class VideoFile : IImageStore
{
    private readonly string _program;
    private readonly Action<string>? _notify;
    private readonly (int Width, int Height, int Channels, int Bytes) _shape;

    /// <summary>Decodes the first frame and lists the others' times.</summary>
    public VideoFile(string path, Action<string>? notify = null)
    {
        (Name, _notify) = (path, notify);
        _program = Ffmpeg.Find() ?? throw new EvlumeException(
            $"Reading {path} needs ffmpeg, which is not on PATH: install it, or pass a folder of images.");
        _shape = ReadShape();
        Times = new(path, ReadTimes(), TimeUnit.Microseconds) { AreRelative = true };
    }

    public string Name { get; }

    /// <summary>When each frame is shown, in microseconds from the first.</summary>
    public FrameTimes Times { get; }

    public int Count => Times.Values.Count;

    public IEnumerable<Frame> Read(int first)
    {
        var (width, height, channels, size) = _shape;
        string format = (channels, size) switch { (1, 1) => "gray", (1, _) => "gray16le", (_, 1) => "rgb24", _ => "rgb48le" };
        using var ffmpeg = Start("-vf", $"select=gte(n\\,{first})", "-vsync", "passthrough", "-pix_fmt", format, "-f", "rawvideo");
        var bytes = new byte[width * height * channels * size];
        int index = first;
        for (; ffmpeg.Output.BaseStream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) == bytes.Length; index++)
        {
            var samples = new ushort[bytes.Length / size];
            new NumberRun(bytes, new(NumberKind.Unsigned, size)).CopyTo<ushort>(samples);
            yield return new(width, height, channels, size == 1 ? byte.MaxValue : ushort.MaxValue, samples)
            {
                TimeUs = Times.Values[Math.Min(index, Count - 1)].Digits,
            };
        }
        if (ffmpeg.Finish() is { } reason)
            _notify?.Invoke($"{Name} is cut off or damaged ({reason}): {index} of its {Count} frames could be read.");
    }

    // Only files may be opened, whatever a playlist inside this one names.
    private Ffmpeg Start(params string[] output) =>
        new(_program, ["-nostdin", "-protocol_whitelist", "file", "-noautorotate", "-i", Ffmpeg.FileArgument(Name), "-map", "0:v:0",
            .. output, "pipe:1"]);

    private EvlumeException Unreadable(string? reason) =>
        new($"{Name} is not a video that ffmpeg can read ({reason ?? "it has no frames"}): pass a video, "
            + "a folder of images or a list of them.");

    // The header of a PAM image gives the size, and ffmpeg's choice among these formats gives the kind.
    private (int, int, int, int) ReadShape()
    {
        using var ffmpeg = Start("-frames:v", "1", "-vf", "format=gray|gray16be|rgb24|rgb48be", "-c:v", "pam", "-f", "image2pipe");
        Dictionary<string, int> header = [];
        for (string? line; (line = ffmpeg.Output.ReadLine()) is not (null or "ENDHDR");)
        {
            if (line.Split(' ') is [var key, var text] && int.TryParse(text, out int value))
                header[key] = value;
        }
        if (header.Count < 4)
            throw Unreadable(ffmpeg.Finish());
        return (long)header["WIDTH"] * header["HEIGHT"] <= Limits.ImagePixels
            ? (header["WIDTH"], header["HEIGHT"], header["DEPTH"], header["MAXVAL"] > byte.MaxValue ? 2 : 1)
            : throw new EvlumeException(
                $"{Name} has frames of {header["WIDTH"]}x{header["HEIGHT"]}, past the limit of {Limits.ImagePixels} pixels.");
    }

    // A line "#tb 0: 1/12800" gives the tick in seconds, and then a line a packet: stream, decoding time, showing time, ...
    private ExactNumber[] ReadTimes()
    {
        const int Discarded = 4;
        using var ffmpeg = Start("-c", "copy", "-f", "framecrc");
        double tickUs = 0;
        List<long> ticks = [];
        while (ffmpeg.Output.ReadLine() is { } line)
        {
            string[] fields = line.Split([',', ':', '/'], StringSplitOptions.TrimEntries);
            if (fields is ["#tb 0", var numerator, var denominator])
                tickUs = 1e6 * Whole(numerator) / Whole(denominator);
            else if (fields is ["0", var decoded, var shown, ..] && (Flags(fields) & Discarded) == 0)
                ticks.Add(Whole(shown) == long.MinValue ? Whole(decoded) : Whole(shown));
        }
        string? reason = ffmpeg.Finish();
        ticks.Sort();
        return ticks.Count > 0
            ? [.. ticks.Select(tick => new ExactNumber((long)Math.Round((tick - ticks[0]) * tickUs), 0))]
            : throw Unreadable(reason);

        static long Whole(string field) => long.Parse(field, CultureInfo.InvariantCulture);

        static int Flags(string[] fields) =>
            Array.Find(fields, field => field.StartsWith("F=0x", StringComparison.Ordinal)) is { } flags
                ? Convert.ToInt32(flags[4..], 16)
                : 0;
    }
}
