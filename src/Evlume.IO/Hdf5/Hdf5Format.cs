using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Evlume.IO.Hdf5.Layouts;

namespace Evlume.IO.Hdf5;

/// <summary>Recordings in HDF5, whose layouts are told apart by the names inside.</summary>
internal sealed class Hdf5Format : IRecordingFormat
{
    public bool Recognises(Probe probe) => Hdf5Input.FindSuperblock(probe.Head.Span) is not null;

    public RawRecording Open(Probe probe, ReadOptions options)
    {
        using var file = new Hdf5Input(probe.Path);
        if (file.IsCut)
            options.Notify?.Invoke(Damage.CutOff(probe.Path));
        if (Hdf5Kind.Recording.Describes(file))
            return OwnLayout.Open(file, options);
        if (Hdf5Kind.Video.Describes(file))
            throw new EvlumeException($"{probe.Path} is a video that Evlume wrote: name the recording that it was made from.");
        var places = EventSearch.In(file);
        if (places.Count == 0)
        {
            string held = string.Join(", ", file.Children("/").Take(20).DefaultIfEmpty("nothing"));
            throw new EvlumeException(
                $"{probe.Path} has no events that Evlume can find (it holds {held}): store them as /events/t, x, y and p.");
        }
        return new PublishedLayouts(file, Choice.Camera(probe.Path, places, place => place.Name, options.Camera), options).Open();
    }
}
