using Evlume.IO.Detection;
using Evlume.IO.Tables;

namespace Evlume.IO;

/// <summary>Settles what a recording leaves ambiguous. Null means "work it out".</summary>
public sealed record ReadOptions
{
    /// <summary>Frames stored apart from the events: a folder of images, a list of images and times, or a video file.</summary>
    public string? FramesPath { get; init; }

    /// <summary>A file with the mid-exposure time of each of those frames, one a line.</summary>
    public string? FrameTimesPath { get; init; }

    /// <summary>The rate of those frames when they have no times, in frames a second.</summary>
    public double? FrameRate { get; init; }

    /// <summary>The unit of a list of frame times.</summary>
    public TimeUnit? FrameTimeUnit { get; init; }

    /// <summary>Which camera or event topic to read, when the recording holds several.</summary>
    public string? Camera { get; init; }

    /// <summary>Which image topic or stream to read, when the camera has several.</summary>
    public string? FrameTopic { get; init; }

    /// <summary>The event sensor's size in pixels. Events outside it are dropped.</summary>
    public (int Width, int Height)? SensorSize { get; init; }

    /// <summary>The colour mosaic over the sensor.</summary>
    public BayerPattern? Bayer { get; init; }

    /// <summary>Mirrors the events left to right. The frames stay as they are.</summary>
    public bool FlipX { get; init; }

    /// <summary>Mirrors the events top to bottom. The frames stay as they are.</summary>
    public bool FlipY { get; init; }

    /// <summary>What it means when the events' time jumps far back.</summary>
    public TimeJumps? TimeJumps { get; init; }

    /// <summary>The columns of a table of events, such as <c>x,y,p,t</c>. Any other name skips a column.</summary>
    public string? Columns { get; init; }

    /// <summary>The unit of the times in a table of events.</summary>
    public TimeUnit? TimeUnit { get; init; }

    /// <summary>The number of the first row and column in a table of events: 0 or 1.</summary>
    public int? Origin { get; init; }

    /// <summary>How many steps of a table's coordinates make a pixel: 1, or 32 for fixed-point positions.</summary>
    public int? Subpixels { get; init; }

    /// <summary>Receives each notice of what was inferred, dropped or damaged, once.</summary>
    public Action<string>? Notify { get; init; }

    /// <summary>Stops the passes over a whole file that some recordings need, to find their size or to sort them.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>What frames that are stored apart say about the events.</summary>
    internal FrameClues? Clues { get; init; }

    /// <summary>True when the caller will line up the two clocks, so that the stored times need not meet.</summary>
    internal bool HasSeparateClocks { get; init; }

    /// <summary>How much later than the frames the events are known to be stamped, in microseconds. No time is shifted.</summary>
    internal long LagUs { get; init; }

    internal OptionUse? Use { get; init; }

    internal void Validate()
    {
        if (FrameRate is not (null or (>= 1e-3 and <= 1e6)))
            throw new EvlumeException("The frame rate must be from 0.001 to 1000000 frames a second.");
        if (Origin is not (null or 0 or 1))
            throw new EvlumeException("The origin of the coordinates must be 0 or 1.");
        if (Subpixels is < 1 or > 1024)
            throw new EvlumeException("A pixel must have from 1 to 1024 subpixels.");
    }
}
