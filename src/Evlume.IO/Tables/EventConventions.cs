namespace Evlume.IO.Tables;

/// <summary>What a format knows about its table of events. Null is inferred, and the user's options override both.</summary>
internal sealed record EventConventions
{
    /// <summary>The order of the columns, such as <c>x,y,t,p</c>.</summary>
    public string? Columns { get; init; }

    public TimeUnit? Unit { get; init; }

    /// <summary>Added to every time, in microseconds.</summary>
    public long OffsetUs { get; init; }

    /// <summary>The number of the first row and column: 0 or 1.</summary>
    public int? Origin { get; init; }

    /// <summary>Steps of a coordinate in one pixel.</summary>
    public int? Subpixels { get; init; }

    /// <summary>The sensor's size, if the file states it.</summary>
    public (int Width, int Height)? Size { get; init; }

    /// <summary>What the file's own frames suggest.</summary>
    public FrameClues? Clues { get; init; }
}

/// <summary>The size and times of the frames beside some events. They are clues only: a rig's frames may share neither.</summary>
/// <param name="Size">The frames' size.</param>
/// <param name="DurationUs">From the first frame to the last, in microseconds.</param>
internal sealed record FrameClues((int Width, int Height)? Size, double? DurationUs = null);
