using System.Text.Json.Serialization;

namespace Evlume.Rigs;

/// <summary>Where the relation between the two cameras' clocks comes from.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<SyncSource>))]
internal enum SyncSource
{
    /// <summary>The cameras share a clock.</summary>
    [JsonStringEnumMemberName("none")]
    None,

    /// <summary>Triggers if the recording has any that fit its frames, and otherwise activity.</summary>
    [JsonStringEnumMemberName("auto")]
    Auto,

    /// <summary>Edges that the frame camera sent to the event camera.</summary>
    [JsonStringEnumMemberName("triggers")]
    Triggers,

    /// <summary>The motion that both cameras saw.</summary>
    [JsonStringEnumMemberName("activity")]
    Activity,
}

/// <summary>What a profile keeps of a two-camera rig. Null parts are not known.</summary>
/// <remarks>Free clocks differ anew in every recording, so it keeps how to synchronise them and not the result.</remarks>
internal sealed record RigAlignment
{
    /// <summary>Row-major 3x3 matrix from an event pixel to its frame pixel, both undistorted.</summary>
    public IReadOnlyList<double>? Homography { get; init; }

    /// <summary>The sensor that the homography was made for.</summary>
    public GridSize? EventSize { get; init; }

    /// <summary>The frames that the homography was made for.</summary>
    public GridSize? FrameSize { get; init; }

    public Lens? EventLens { get; init; }

    public Lens? FrameLens { get; init; }

    public SyncSource? Sync { get; init; }

    /// <summary>The input that carries the frame camera's pulses.</summary>
    public int? TriggerChannel { get; init; }

    /// <summary>True when a rising edge opens an exposure.</summary>
    public bool? TriggerRising { get; init; }

    /// <summary>True when the rest of the profile was estimated on the frames' grid, so that its pixels are the frames'.</summary>
    public bool? OnFrameGrid { get; init; }
}
