using Evlume.IO.Detection;
using Evlume.IO.Ros.Bags;

namespace Evlume.IO.Ros;

/// <summary>ROS 1 and ROS 2 bags: one file, a folder of parts, or that folder's metadata file.</summary>
internal sealed class BagFormat : IRecordingFormat
{
    public bool Recognises(Probe probe) => FolderOf(probe) is { } folder ? BagFolder.Recognises(folder) : Bag.Recognises(probe);

    public RawRecording Open(Probe probe, ReadOptions options)
    {
        var parts = FolderOf(probe) is { } folder ? BagFolder.Parts(folder, options.Notify) : [probe.Path];
        var bag = new Bag(probe.Path, parts, options);
        try
        {
            return new BagRecording(bag, options);
        }
        catch
        {
            bag.Dispose();
            throw;
        }
    }

    private static string? FolderOf(Probe probe) => probe.IsFolder ? probe.Path
        : Path.GetFileName(probe.Path) == BagFolder.MetadataName ? Path.GetDirectoryName(Path.GetFullPath(probe.Path))
        : null;
}
