using Evlume.IO.Aedat4;
using Evlume.IO.Folders;
using Evlume.IO.Images;
using Evlume.IO.NumPy;
using Evlume.IO.Text;
using Evlume.IO.TextEvents;

namespace Evlume.IO.Detection;

/// <summary>Every format that is read.</summary>
internal static class Formats
{
    // Text comes before the camera formats, whose headers look like its comments but are not followed by rows of numbers.
    private static readonly IRecordingFormat[] First = [new Aedat4Format(), new NumPyFormat(), new TextEventFormat()];

    public static IRecordingFormat? Of(Probe probe) =>
        First.FirstOrDefault(format => format.Recognises(probe))
        ?? BinaryFormats.All.Append(new FolderFormat()).FirstOrDefault(format => format.Recognises(probe));

    public static RawRecording Open(Probe probe, ReadOptions options)
    {
        var format = Of(probe);
        var head = probe.Head.Span;
        if (format is null && ImageFile.Recognises(head))
            throw new EvlumeException($"{probe.Path} is an image: name the events, and pass the folder of images as --frames.");
        // Text with a long preamble, or with no events, is left to its reader, which can say more.
        if (format is null && (LineReader.WideEncoding(head) is not null || !head.ContainsAnyInRange((byte)0, (byte)8)))
            format = new TextEventFormat();
        return format?.Open(probe, options)
            ?? throw new EvlumeException($"{probe.Path} is in no format that Evlume knows: export it as AEDAT 4, HDF5, NumPy or text.");
    }
}
