using Evlume.IO.Images;
using Evlume.IO.Output;
using Evlume.ToneMapping;

namespace Evlume.IO.Tests.Output;

public sealed class ExportTests : IDisposable
{
    private const int Width = 35, Height = 21, Count = 5;
    private const long FirstUs = 1_643_243_628_737_093;

    /// <summary>What <see cref="Ramps"/> gives, for Python.</summary>
    private const string PythonRamps = """
        np, path, channels = numpy, sys.argv[1], int(sys.argv[2])
        i, y, x, c = np.mgrid[:5, :21, :35, :channels]
        ramps = ((x + 2 * y + 3 * i + 16 * c) / 128).astype("f4").squeeze()

        """;

    private static readonly ToneOptions Straight = new() { Operator = ToneOperator.Fixed };

    private readonly Scratch _scratch = new();

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => _scratch.Dispose();

    [Theory, InlineData(1), InlineData(3)]
    public void NumPy_reads_the_array_its_deviation_and_its_times(int channels)
    {
        Write(new(_scratch["out.npy"], OutputFormat.Npy), Ramps(channels), withDeviation: true);
        Requires.Python("numpy", PythonRamps + """
            images = np.load(path + "/out.npy")
            assert images.dtype == np.float32 and np.array_equal(images, ramps)
            assert np.array_equal(np.load(path + "/out.std.npy", mmap_mode="r"), ramps / 4)
            """, _scratch.Folder, $"{channels}");
        Assert.Equal(["1643243628.737093", "1643243628.738093"], File.ReadLines(_scratch["out.times.txt"]).Take(2));
    }

    [Theory, InlineData(1), InlineData(3)]
    public void OpenCV_and_the_OpenEXR_tools_read_the_folders(int channels)
    {
        foreach (var format in (OutputFormat[])[OutputFormat.Png, OutputFormat.Png16, OutputFormat.Exr, OutputFormat.Tiff])
            Write(new(_scratch[$"{format}"], format), Ramps(channels));
        Requires.Python("numpy, cv2, glob, os", PythonRamps + """
            os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
            for folder, white in ("Png", 255), ("Png16", 65535), ("Exr", None), ("Tiff", None):
                images = np.array([cv2.imread(name, cv2.IMREAD_UNCHANGED) for name in sorted(glob.glob(f"{path}/{folder}/evlume_*"))])
                expected = np.floor(ramps * white + 0.5) if white else ramps
                assert np.array_equal(images[..., ::-1] if channels == 3 else images, expected), folder
                assert len(np.loadtxt(f"{path}/{folder}/times.txt")) == 5
            """, _scratch.Folder, $"{channels}");

        var tiling = ChildProcess.Run(Requires.Program("exrmaketiled"), [_scratch["Exr/evlume_00000000.exr"], _scratch["tiled.exr"]]);
        Assert.True(tiling.ExitCode == 0, tiling.Error);
        Assert.Equal(Ramps(channels).First().Raster.Values, ImageFile.ReadRaster(_scratch["tiled.exr"]).Values);
    }

    [Theory]
    [InlineData(".mp4", 1, "h264,36,22,yuv420p", 1.5)]
    [InlineData(".mp4", 3, "h264,36,22,yuv420p", 3)]
    [InlineData(".mkv", 1, "ffv1,35,21,gray", 0.5)]
    [InlineData(".mkv", 3, "ffv1,35,21,bgr0", 0.5)]
    [InlineData(".gif", 1, "gif,35,21,bgra", 0.5)]
    [InlineData(".gif", 3, "gif,35,21,bgra", 3)]
    public void A_video_of_odd_size_and_awkward_name_shows_its_images(string extension, int channels, string stream, double meanError)
    {
        string ffmpeg = Requires.Program("ffmpeg"), path = _scratch["-i 'a' $(b);%03d é" + extension];
        Write(new(path, OutputTarget.FileFormatOf(extension)!.Value) { PlaybackFps = 25 }, Ramps(channels));

        const string Entries = "stream=codec_name,width,height,pix_fmt,r_frame_rate,nb_read_frames";
        var probe = ChildProcess.Run(Requires.Program("ffprobe"),
            ["-count_frames", "-show_entries", Entries, "-of", "csv=p=0", path]);
        Assert.Equal($"{stream},25/1,{Count}", probe.Output.Trim());
        ChildProcess.Run(
            ffmpeg, ["-i", path, "-vf", $"format=rgb24,crop={Width}:{Height}:0:0", "-f", "rawvideo", _scratch["decoded"]]);
        var expected = Ramps(channels).SelectMany(image => image.Raster.Values)
            .SelectMany(value => Enumerable.Repeat(255 * value, 3 / channels));
        Assert.InRange(File.ReadAllBytes(_scratch["decoded"]).Zip(expected, (a, b) => Math.Abs(a - b)).Average(), 0, meanError);
        Assert.Equal(Count, File.ReadAllLines(path + ".times.txt").Length);
    }

    [Theory, InlineData("out.npy"), InlineData("out.h5"), InlineData("out.mkv"), InlineData("out")]
    public void A_failed_run_leaves_the_earlier_output_and_nothing_else(string name)
    {
        var target = new OutputTarget(_scratch[name], OutputTarget.FileFormatOf(Path.GetExtension(name)) ?? OutputFormat.Png);
        if (target.IsVideoFile)
            Requires.Program("ffmpeg");
        Write(target, Ramps(1), withDeviation: true);
        string[] before = Listing();

        Assert.Contains("--force", Assert.Throws<EvlumeException>(() => Write(target, Ramps(3))).Message);
        var failing = Ramps(3).Select((image, index) => index < 3 ? image : throw new EvlumeException("The input broke."));
        Assert.Throws<EvlumeException>(() => Write(target with { Replace = true }, failing, withDeviation: true));
        Assert.Equal(before, Listing());

        Write(target with { Replace = true }, Ramps(3), withDeviation: true);
        Assert.Equal(before.Length, Listing().Length);
        Assert.NotEqual(before, Listing());
    }

    [Theory]
    [InlineData("data/recording/events.npy", "data/recording/events.npy", "would destroy the input")]
    [InlineData("data/recording", "data/recording", "would destroy the input")]
    [InlineData("data/recording", "data/", "would destroy the input")]
    [InlineData("data/recording", "data/recording/events.npy", "is part of the input")]
    [InlineData("link/events.npy", "data/recording/events.npy", "would destroy the input")]
    [InlineData("data/recording", "link/events.npy", "is part of the input")]
    [InlineData("elsewhere", "data", "not just an earlier output")]
    [InlineData("elsewhere", "data/recording/events.npy/", "is a file")]
    public void Replacing_never_destroys_an_input_or_a_foreign_folder(string input, string output, string refusal)
    {
        Directory.CreateDirectory(_scratch["data/recording"]);
        File.WriteAllText(_scratch["data/recording/events.npy"], "precious");
        if (OperatingSystem.IsWindows() && (input + output).Contains("link"))
            Assert.Skip("Links need privileges on Windows.");
        if (!OperatingSystem.IsWindows())
            Directory.CreateSymbolicLink(_scratch["link"], "data/recording");

        var target = new OutputTarget(_scratch[output], OutputTarget.FileFormatOf(Path.GetExtension(output)) ?? OutputFormat.Png);
        var failure = Assert.Throws<EvlumeException>(
            () => Export.To(target with { Replace = true }, [_scratch[input]], cancellation: Token));
        Assert.Contains(refusal, failure.Message);
    }

    [Theory, InlineData("out.npy"), InlineData("out.h5"), InlineData("out")]
    public void An_earlier_output_inside_the_input_folder_is_replaced(string name)
    {
        var target = new OutputTarget(_scratch[name], OutputTarget.FileFormatOf(Path.GetExtension(name)) ?? OutputFormat.Png);
        Write(target, Ramps(1));
        using var export = Export.To(target with { Replace = true }, [_scratch.Folder], cancellation: Token);
        Assert.Equal(2, export.Run(Ramps(1).Take(2), cancellation: Token).Images);
    }

    [Fact]
    public void A_slow_writer_holds_back_the_source_and_loses_nothing()
    {
        int made = 0, lead = 0;
        var writer = new Collector(written => lead = Math.Max(lead, Volatile.Read(ref made) - written));
        using var export = new Export(writer, tone: null);
        export.Run(Ramps(1, 300), report: _ => Interlocked.Increment(ref made), cancellation: Token);
        Assert.InRange(lead, 0, 16);
        Assert.Equal(Ramps(1, 300).Select(image => image.Intensity[0]), writer.Images.Select(image => image.Values[0]));
    }

    [Fact]
    public void A_failure_on_the_writing_thread_ends_the_run()
    {
        using var export = new Export(new Collector(_ => throw new IOException("No space left")), tone: null);
        var failure = Assert.Throws<IOException>(() => export.Run(Ramps(1, int.MaxValue), cancellation: Token));
        Assert.Equal("No space left", failure.Message);
    }

    [Theory, InlineData("Log", 333.3), InlineData("Local", 60), InlineData("Percentile", 7), InlineData("Log", 0)]
    public void A_later_part_is_tone_mapped_as_in_the_whole_run(string tone, double rate)
    {
        // A scene that keeps brightening, so that a mapper with no past would choose other levels.
        Frame[] frames =
        [
            .. Enumerable.Range(0, 90).Select(i => new Frame(Width, Height, 1, 255, Enumerable.Range(0, Width * Height)
                .Select(pixel => (ushort)(10 + (20 + 2 * i) * (pixel % Width) * (pixel / Width) / (Width * Height))).ToArray())
                { TimeUs = FirstUs + i * 33_333, ExposureUs = 1000 }),
        ];
        using var recording = new MemoryRecording(new(Width, Height), Array.Empty<Event>(), frames);
        var reconstruction = new Reconstruction(recording, new() { Method = Method.Edi }, Token);
        List<Raster> Run(OutputTimes times)
        {
            var writer = new Collector();
            using var export = new Export(writer, new() { Operator = Enum.Parse<ToneOperator>(tone) });
            export.Run(reconstruction, times, cancellation: Token);
            return writer.Images;
        }

        var times = rate > 0 ? OutputTimes.AtRate(rate) : OutputTimes.AtFrames;
        var part = Run(times with { StartUs = FirstUs + 2_345_678 });
        Assert.All(Run(times).TakeLast(part.Count).Zip(part), pair =>
            Assert.InRange(pair.First.Values.Zip(pair.Second.Values, (a, b) => Math.Abs(a - b)).Max(), 0, 1e-4));
    }

    [Fact]
    public void Metering_before_a_late_start_is_brief_at_any_rate()
    {
        var metered = ExportTimes.Metered(OutputTimes.AtRate(1e5) with { StartUs = 600_000_000 }, originUs: 0, memoryUs: 1_000_000);
        Assert.Equal((599_000_000, 25), (metered?.StartUs, metered?.Listed?.Count));
    }

    [Fact]
    public void The_comparison_shows_the_nearest_frame_the_latest_events_and_the_result()
    {
        Frame Flat(long timeUs, ushort level, long exposureUs) =>
            new(Width, Height, 1, 100, Enumerable.Repeat(level, Width * Height).ToArray())
            { TimeUs = timeUs, ExposureUs = exposureUs };
        Event[] events = [new(FirstUs + 1500, 1, 0, IsOn: true), new(FirstUs + 1500, 2, 0, IsOn: false)];
        using var recording = new MemoryRecording(
            new(Width, Height), events, [Flat(FirstUs, 20, 100), Flat(FirstUs + 3000, 80, 200)]);
        var writer = new Collector();
        using var export = new Export(writer, Straight);
        export.Run(Ramps(1), (recording, new() { Profile = new() { LagUs = 500 } }), cancellation: Token);

        float Red(int image, int x) => writer.Images[image].Values[3 * x];
        Assert.Equal([0.2f, 0.2f, 0.4f, 0.4f, 0.4f], Enumerable.Range(0, Count).Select(image => Red(image, 0)));
        Assert.Equal([0.1f, 1, 0.2f], [Red(0, Width + 1), Red(1, Width + 1), Red(1, Width + 2)], (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(10 / 128f, Red(2, 2 * Width + 4));
    }

    /// <summary>Images a millisecond apart in one reused buffer, whose values are exact in binary.</summary>
    private static IEnumerable<OutputImage> Ramps(int channels, int count = Count)
    {
        var image = new OutputImage(Width, Height, channels, withDeviation: true);
        for (int index = 0; index < count; index++)
        {
            image.TimeUs = FirstUs + 1000L * index;
            for (int i = 0; i < image.Intensity.Length; i++)
            {
                image.Raster.Values[i] = (i / channels % Width + 2 * (i / channels / Width) + 3 * index + 16 * (i % channels)) / 128f;
                image.DeviationRaster!.Values[i] = image.Raster.Values[i] / 4;
            }
            yield return image;
        }
    }

    private static void Write(OutputTarget target, IEnumerable<OutputImage> images, bool withDeviation = false)
    {
        using var export = Export.To(target, [], Straight, withDeviation, Token);
        export.Run(images, cancellation: Token);
    }

    private string[] Listing() =>
    [
        .. Directory.GetFileSystemEntries(_scratch.Folder, "*", SearchOption.AllDirectories).Order()
            .Select(path => File.Exists(path) ? $"{path} {new FileInfo(path).Length}" : path),
    ];

    private sealed class Collector(Action<int>? beforeWrite = null) : IImageWriter
    {
        public List<Raster> Images { get; } = [];

        public void Write(long timeUs, Raster image)
        {
            if (beforeWrite is not null)
            {
                Thread.Sleep(Images.Count < 20 ? 2 : 0);
                beforeWrite(Images.Count);
            }
            Images.Add(image with { Values = [.. image.Values] });
        }

        public void Complete()
        {
        }

        public void Dispose()
        {
        }
    }
}
