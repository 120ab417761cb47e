using Evlume.IO.Detection;
using Evlume.IO.Tables;

namespace Evlume.IO.NumPy;

/// <summary>Events in a .npy file, or events and perhaps frames in a .npz archive.</summary>
internal sealed class NumPyFormat : IRecordingFormat
{
    // The name of an archive's first member follows 30 bytes of its header.
    private const int NameLengthAt = 26, NameAt = 30;

    public bool Recognises(Probe probe)
    {
        var head = probe.Head.Span;
        return probe.StartsWith(NpyHeader.Magic) || (probe.StartsWith(ZipMembers.Magic) && head.Length > NameAt
            && head[NameAt..Math.Min(head.Length, NameAt + head[NameLengthAt])].EndsWith(".npy"u8));
    }

    public RawRecording Open(Probe probe, ReadOptions options) =>
        NamedArrays.OfFile(probe).Open(probe.StartsWith(NpyHeader.Magic) ? "NumPy array" : "NumPy archive", options);
}
