namespace Evlume.Lab.Simulation;

/// <summary>
/// What a hybrid camera records of a scene. Nothing is stored: every cursor simulates afresh from the start and gives the
/// same result, so take <see cref="ToMemory"/> to read it many times.
/// </summary>
internal sealed class SimulatedRecording : IRecording
{
    /// <summary>The most columns or rows.</summary>
    public const int LargestSide = 4096;

    public SimulatedRecording(Scene scene, SimulationOptions options)
    {
        options.Validate();
        if (scene.Width is < 1 or > LargestSide || scene.Height is < 1 or > LargestSide)
            throw new EvlumeException(
                $"A {scene.Width}x{scene.Height} sensor cannot be simulated: give sides from 1 to {LargestSide}.");
        if (scene.DurationUs <= 0)
            throw new EvlumeException("The scene lasts no time: give a duration above 0.");
        if (options.Bayer != BayerPattern.None && scene.Channels != 3)
            throw new EvlumeException("A Bayer mosaic needs a colour scene, and this one is grey.");
        (Scene, Options, Shutter) = (scene, options, new(options, scene.DurationUs));
        HotPixels = SpuriousEvents.ChooseHotPixels(options, scene.Width, scene.Height);
        Info = new(scene.Width, scene.Height) { Name = "the simulation", Format = "simulation", Bayer = options.Bayer };
    }

    /// <summary>Only what a real camera's file would state.</summary>
    public RecordingInfo Info { get; }

    public Scene Scene { get; }

    public SimulationOptions Options { get; }

    public Shutter Shutter { get; }

    public IReadOnlyList<Pixel> HotPixels { get; }

    /// <summary>Stops every cursor, even one that is passing through a long stretch with no events.</summary>
    public CancellationToken Cancellation { get; init; }

    public ParallelOptions Parallelism =>
        new() { MaxDegreeOfParallelism = Options.Threads ?? Environment.ProcessorCount, CancellationToken = Cancellation };

    public int StepUs => (int)(Options.StepUs ?? Scene.StepUs);

    /// <summary>What a perfect calibration would find.</summary>
    public CameraProfile TrueProfile => new()
    {
        OnThreshold = Options.OnThreshold,
        OffThreshold = Options.OffThreshold,
        DarkLevel = Options.DarkLevel,
        ClipLow = Options.ClipLow,
        ClipHigh = Options.ClipHigh,
        InvertedPolarity = Options.InvertedPolarity,
        LagUs = Options.LagUs,
        ExposureUs = Options.ExposureUs,
        HotPixels = HotPixels,
    };

    public IEventReader ReadEvents(long fromUs = long.MinValue) => new EventSensor(this, fromUs);

    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue)
    {
        using var sensor = new FrameSensor(this);
        for (long index = 0; index < Shutter.FrameCount; index++)
        {
            if (Options.StartUs + Shutter.MiddleUs(index) >= fromUs)
                yield return sensor.Expose(index);
        }
    }

    public IEnumerable<Trigger> ReadTriggers() => [];

    /// <summary>Evenly spaced times from the first frame to the last, or over the whole scene if it has no frames.</summary>
    public IEnumerable<long> TruthTimes(double imagesPerSecond)
    {
        var (firstUs, lastUs) = Shutter.FrameCount > 0
            ? (Shutter.MiddleUs(0), Shutter.MiddleUs(Shutter.FrameCount - 1))
            : (0, Scene.DurationUs);
        for (long index = 0; firstUs + (long)Math.Round(index * 1e6 / imagesPerSecond) is var timeUs && timeUs <= lastUs; index++)
            yield return Options.StartUs + timeUs;
    }

    /// <summary>The sharp, unclipped scene at a time on the frames' clock; RGB for a colour scene, mosaic or not.</summary>
    public Raster Truth(long timeUs) => Truth([timeUs]).First();

    /// <summary>A new image of the scene for each time.</summary>
    public IEnumerable<Raster> Truth(IEnumerable<long> timesUs)
    {
        using var cursor = Scene.Open();
        var (width, channels) = (Scene.Width, Scene.Channels);
        var planes = new float[width * channels];
        foreach (long timeUs in timesUs)
        {
            cursor.MoveTo(Math.Clamp(timeUs - Options.StartUs, 0, Scene.DurationUs));
            var image = new Raster(width, Scene.Height, channels);
            for (int y = 0; y < Scene.Height; y++)
            {
                cursor.ReadRow(y, planes);
                for (int i = 0; i < planes.Length; i++)
                    image.Values[(y * width + i % width) * channels + i / width] = planes[i];
            }
            yield return image;
        }
    }

    /// <summary>Runs the simulation once and keeps the result.</summary>
    public MemoryRecording ToMemory(CancellationToken cancellation = default)
    {
        using var reader = ReadEvents();
        var events = new Event[1 << 16];
        int count = 0;
        for (int read; (read = reader.Read(events.AsSpan(count))) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            if ((count += read) < events.Length)
                continue;
            // Growing to the projected total spares a long run from doubling a gigabyte.
            double projected = 1.05 * count / reader.Progress.GetValueOrDefault(1);
            Array.Resize(ref events, (int)Math.Min(Math.Clamp(projected, 1.25 * count, 16.0 * count), Array.MaxLength));
        }
        return new(Info, events.AsMemory(0, count), [.. ReadFrames()]);
    }

    public void Dispose()
    {
    }
}
