using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO.Output;
using Evlume.Lab.ArtificialHdr;
using Evlume.Sequences;

namespace Evlume.Cli.Options;

/// <summary>
/// <c>--clip</c> and <c>--apply-response</c>: the paper's artificial HDR test, made from a well-exposed recording.
/// </summary>
internal sealed class ArtificialHdrOptions
{
    private readonly ClipOption _clip = new(
        "Clip the frames to these levels, from 0 to 255 whatever their depth (the paper uses 100:160). "
        + "The original frames are kept beside the output as NAME.reference.npy.");

    private readonly ResponseOption _response = new(
        "--apply-response", "Film the frames through a response, and keep the originals as --clip does");

    public void AddTo(Command command)
    {
        _clip.AddTo(command);
        _response.AddTo(command);
    }

    /// <summary>
    /// Calls <paramref name="write"/> with the recording to store. When either option is given, that is the degraded
    /// recording, and the reference appears beside the output once <paramref name="write"/> has returned.
    /// </summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="recording">The original.</param>
    /// <param name="output">The path that <paramref name="write"/> writes to.</param>
    /// <param name="replace">Whether an existing reference may be replaced.</param>
    /// <param name="streams">For notices and Ctrl-C.</param>
    /// <param name="write">Stores a recording.</param>
    public void Write(
        ParseResult parsed, IRecording recording, string output, bool replace, Streams streams, Action<IRecording> write)
    {
        var (clip, response) = (_clip.Read(parsed), _response.Read(parsed));
        if (clip is null && response is null)
        {
            write(recording);
            return;
        }
        var originals = new FrameSequence(recording.Info.Name, recording.ReadFrames(), recording.Info.Response);
        if (originals.Count == 0)
            throw new EvlumeException($"{recording.Info.Name} has no frames to clip or film again: add them with --frames.");

        string path = Path.ChangeExtension(Path.TrimEndingDirectorySeparator(output), ".reference.npy");
        using var degraded = new DegradedRecording(recording, clip?.Low ?? 0, clip?.High ?? 1, response);
        using var reference = new NpyImageWriter(path, replace);
        using var times = new TimesWriter(TimesWriter.PathBeside(path), replace, reference);
        foreach (var (timeUs, image) in originals.TimesUs.Zip(originals.Read(Enumerable.Range(0, originals.Count))))
        {
            streams.Cancellation.ThrowIfCancellationRequested();
            times.Write(timeUs, image);
        }
        write(degraded);
        times.Complete();
        streams.Notify($"The original frames are in {path}: score a reconstruction made --at-frames with evaluate --reference.");
    }
}
