namespace Evlume.Rigs;

/// <summary>How to line up a recording from two cameras.</summary>
internal sealed record RigRequest
{
    /// <summary>What is known of the rig.</summary>
    public RigAlignment Known { get; init; } = new();

    /// <summary>Finds the homography from the recording, starting from the known one if there is one.</summary>
    public bool Register { get; init; }

    /// <summary>Gives the result on the frames' grid in place of the events'.</summary>
    public bool OnFrameGrid { get; init; }

    /// <summary>Gives the response, the clip levels, the hot pixels and the number of threads.</summary>
    public ReconstructionOptions Options { get; init; } = new();

    /// <summary>Receives what was estimated.</summary>
    public Action<string>? Notify { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>The options for the aligned recording, without hot pixels that belong to the other camera's grid.</summary>
    public ReconstructionOptions OptionsFor(AlignedRecording aligned)
    {
        bool changesGrid = aligned.Geometry is not null && OnFrameGrid != (Known.OnFrameGrid == true);
        var profile = Options.Profile with { Alignment = aligned.Alignment, HotPixels = changesGrid ? null : Options.Profile.HotPixels };
        return Options with { Profile = profile };
    }
}

/// <summary>A recording with events and frames on one grid and one clock.</summary>
/// <param name="Recording">The result, which owns the original.</param>
/// <param name="Alignment">What a profile should keep; null when there was nothing to align.</param>
internal sealed record AlignedRecording(IRecording Recording, RigAlignment? Alignment)
{
    /// <summary>Null when the two cameras share their pixels.</summary>
    public RigGeometry? Geometry { get; init; }

    public Clock Clock { get; init; }

    /// <summary>The recording on one clock, with each camera still on its own grid.</summary>
    public IRecording Synchronised { get; init; } = Recording;
}
