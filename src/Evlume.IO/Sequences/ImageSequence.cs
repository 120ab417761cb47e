using Evlume.IO.Detection;
using Evlume.IO.Folders;
using Evlume.IO.Frames;
using Evlume.IO.Hdf5;
using Evlume.IO.Images;
using Evlume.IO.Mat;
using Evlume.IO.NumPy;
using Evlume.IO.Output;
using Evlume.Sequences;

namespace Evlume.IO.Sequences;

/// <summary>Opens a sequence of images in any known form, chosen by its content.</summary>
internal static class ImageSequence
{
    /// <summary>
    /// Opens a NumPy array, Evlume's HDF5 video, a folder of images, one image, a MATLAB file's <c>HDR_mat</c>, or else a
    /// recording's frames. Integer values are scaled so that white is 1.
    /// </summary>
    /// <param name="path">The file or folder.</param>
    /// <param name="notify">Hears of whatever was assumed.</param>
    public static IImageSequence Open(string path, Action<string>? notify = null)
    {
        var probe = Probe.Of(path);
        return (probe.IsFolder ? OpenFolder(path, notify) : OpenFile(probe, notify)) ?? FramesOf(path, notify);
    }

    /// <summary>Opens images whose times do not matter, such as masks, whatever list of times lies beside them.</summary>
    public static IImageSequence OpenUntimed(string path) =>
        Probe.Of(path).StartsWith(NpyHeader.Magic) ? new NpySequence(path, timesPath: null) : Open(path);

    /// <summary>
    /// The reference that a recording carries in its own file, which only a MATLAB file's <c>HDR_mat</c> is; else null.
    /// </summary>
    public static IImageSequence? ReferenceIn(string path, Action<string>? notify) => MatReference.IsIn(path)
        ? Streamed(path, MatReference.ReadTimes(path, notify), MatReference.Read(path, notify))
        : null;

    private static IImageSequence? OpenFile(Probe probe, Action<string>? notify)
    {
        string path = probe.Path;
        if (probe.StartsWith(NpyHeader.Magic))
            return new NpySequence(path, SequenceTimes.Find(TimesWriter.PathBeside(path), Path.GetDirectoryName(path)));
        if (ImageFile.Recognises(probe.Head.Span))
            return new ImageFiles(path, [path], timesPath: null);
        if (probe.StartsWith(Hdf5Input.Signature) && IsVideo(path))
            return Streamed(path, Hdf5ImageReader.ReadTimes(path), Hdf5ImageReader.Read(path));
        return ReferenceIn(path, notify);
    }

    private static StreamedSequence Streamed(string path, long[] timesUs, IEnumerable<(long TimeUs, Raster Image)> images) =>
        new(path, SequenceTimes.Checked(timesUs, path), images.Select(each => each.Image));

    private static bool IsVideo(string path)
    {
        using var file = new Hdf5Input(path);
        return Hdf5Kind.Video.Describes(file);
    }

    private static IImageSequence? OpenFolder(string folder, Action<string>? notify)
    {
        // A folder with events is a recording. E2VID keeps pictures in a folder named events, so that alone does not make one.
        var all = FrameFiles.FilesIn(folder);
        if (ArrayFolder.Recognises(all)
            || all.Any(path => Path.GetFileName(path).StartsWith("events.", StringComparison.OrdinalIgnoreCase)))
            return null;
        if (Path.Combine(folder, "images.txt") is var list && File.Exists(list))
            return ListedFrames(folder, new FrameFinder(new() { Notify = notify }).At(list), notify);

        string[] files = ImageFiles.Among(all, folder);
        if (files is [var first, ..] && Path.GetExtension(first) == ".png" && ImageFolderWriter.IsOwnFile(Path.GetFileName(first)))
            notify?.Invoke($"The images in {folder} are tone-mapped, not linear: for scores, write .npy, .h5, EXR or TIFF.");
        return files switch
        {
            [] => null,
            [string only] when NpySequence.IsNamedSo(only) => Open(only, notify),
            _ => new ImageFiles(folder, files, SequenceTimes.Find(null, folder)),
        };
    }

    private static FrameSequence ListedFrames(string folder, SeparateFrames listed, Action<string>? notify)
    {
        long[] times = SequenceTimes.Checked(
            [.. listed.Times.Values.Select(value => value.TryMicroseconds(listed.Times.Unit ?? TimeUnit.Seconds, out long timeUs)
                ? timeUs
                : throw new EvlumeException($"{listed.Times.Source} has a time that is too large: list the times in seconds."))],
            listed.Times.Source);
        var stamps = listed.Exposures?.Match(times, notify) ?? [.. times.Select(timeUs => (timeUs, (long?)null))];
        var frames = stamps.Zip(listed.Images.Read(0),
            (stamp, frame) => frame with { TimeUs = stamp.TimeUs, ExposureUs = stamp.ExposureUs });
        return new(folder, frames, response: null);
    }

    private static IRecording OpenRecording(string path, ReadOptions options)
    {
        try
        {
            return Recording.Open(path, options);
        }
        catch (EvlumeException fault)
        {
            throw new EvlumeException(
                $"{path} is not a .npy or .h5 video or a folder of images, and cannot be read as a recording: {fault.Message}", fault);
        }
    }

    private static FrameSequence FramesOf(string path, Action<string>? notify)
    {
        var options = new ReadOptions { Notify = notify };
        IEnumerable<Frame> Frames()
        {
            using var again = Recording.Open(path, options);
            foreach (var frame in again.ReadFrames())
                yield return frame;
        }

        using var recording = OpenRecording(path, options);
        var frames = new FrameSequence(path, Frames(), recording.Info.Response);
        if (frames.Count > 0)
            notify?.Invoke($"{path} is a recording, so its frames are used.");
        return frames.Count > 0 ? frames : throw new EvlumeException(
            $"{path} holds events but no images: name a reconstruction, a reference or a recording with frames.");
    }
}
