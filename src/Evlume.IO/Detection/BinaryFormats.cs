namespace Evlume.IO.Detection;

/// <summary>The camera and container formats, in the order in which they are tried.</summary>
internal static class BinaryFormats
{
    public static IReadOnlyList<IRecordingFormat> All { get; } = [];
}
