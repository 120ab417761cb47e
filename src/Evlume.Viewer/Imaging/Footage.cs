using Evlume.Filtering;
using Evlume.Streaming;

namespace Evlume.Viewer.Imaging;

/// <summary>A calibrated recording, and what its start fixes for every image made from it.</summary>
/// <param name="Recording">Events and frames on one grid.</param>
/// <param name="Options">With the method and the complete profile.</param>
/// <param name="Opening">Its first frames.</param>
/// <param name="OriginUs">Its start on the frames' clock, from which the page counts time.</param>
internal sealed record Footage(IRecording Recording, ReconstructionOptions Options, Opening Opening, long OriginUs)
{
    /// <summary>Of a stream, what came before this time has been dropped.</summary>
    public long HeldFromUs { get; init; } = long.MinValue;

    /// <summary>Of a stream, what comes after this time has yet to arrive.</summary>
    public long HeldUntilUs { get; init; } = long.MaxValue;

    public RecordingInfo Info => Recording.Info;

    public bool HasFrames => Opening.FirstFrame is not null;

    public BayerPattern Mosaic => PlanFor(Options).Mosaic;

    public Camera CameraFor(ReconstructionOptions options) => PlanFor(options).Camera;

    public int ChannelsFor(Method method) => PlanFor(Options with { Method = method }).Channels;

    public RunPlan PlanFor(ReconstructionOptions options) => new(Info, Opening, options);
}
