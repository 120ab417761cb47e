using Evlume.IO.Detection;
using Evlume.IO.Ros.Bags;

namespace Evlume.IO.Ros;

/// <summary>ROS 1 and ROS 2 bags: one file, a folder of parts, or that folder's metadata file.</summary>
internal sealed class BagFormat : IRecordingFormat
{
    public bool Recognises(Probe probe) => FolderOf(probe) is { } folder ? BagFolder.Recognises(folder) : Bag.Recognises(probe);

    public RawRecording Open(Probe probe, ReadOptions options)
    {
        var bag = new Bag(probe.Path, FolderOf(probe) is { } folder ? BagFolder.Parts(folder, options.Notify) : [probe.Path], options);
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
        : probe.StartsWith("rosbag2_bagfile_information:"u8) ? Path.GetDirectoryName(Path.GetFullPath(probe.Path))
        : null;
}
