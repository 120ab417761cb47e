using Evlume.IO.Binary;
using Evlume.IO.Tables;

namespace Evlume.IO.Mat;

/// <summary>The struct that AedatTools makes of an AEDAT file, in which EDI's data is published.</summary>
internal static class EdiLayout
{
    /// <summary>The variable that holds it, which EDI calls matlabdata; null if there is none.</summary>
    public static string? FindRoot(MatFile file) =>
        file.Names.Select(name => name.Split('.')[0]).Distinct()
            .FirstOrDefault(root => file.Find($"{root}.data.polarity.timeStamp") is not null);

    public static ArrayRecording Open(MatFile file, string root, ReadOptions options)
    {
        string[] fields = ["timeStamp", "x", "y", "polarity"];
        var table = file.Table([.. fields.Select(field => $"{root}.data.polarity.{field}").Select(name => file.Find(name)
            ?? throw new EvlumeException($"{file.Path} lacks {name}: export it again, whole."))]);
        var frames = Choice.WantsNoFrames(options) ? [] : ListFrames(file, root, options.Notify);
        (int, int)? size = frames is [var (image, _, _), ..] ? (image.Width, image.Height) : null;
        var conventions = new EventConventions
        {
            Columns = "t,x,y,p",
            Unit = TimeUnit.Microseconds,
            Origin = MatFormat.OriginOf(table, options, "(if AedatTools wrote it, its events also need --flip-events x)"),
            Subpixels = 1,
            Size = size,
        };

        // The samples have 8 or 10 bits, and a dark first frame would not show which.
        var white = frames.Count == 0 ? default
            : WhiteLevel.Infer(
                frames.Select(frame => frame.Image.Read(file).Max()), frames[0].Image.Array.Class, file.Path, options.Notify);
        return new($"MAT {file.Version} (EDI)", new(table, conventions, options), size)
        {
            Frames = frames.Count == 0 ? null : fromUs => MatImage.ReadFrames(file, frames, white, fromUs),
        };
    }

    private static List<(MatImage Image, long TimeUs, long? ExposureUs)> ListFrames(
        MatFile file, string root, Action<string>? notify)
    {
        var cells = file.Cells($"{root}.data.frame.samples");
        long[] Times(string field) =>
            StoredTimes.ForImages(
                file.Numbers($"{root}.data.frame.{field}"), cells.Count, TimeUnit.Microseconds, $"{field} in {file.Path}", notify);

        // From AEDAT 3 the two times are the exposure's. From AEDAT 2 they are the read-out's, which starts as it ends.
        bool areExposures = file.Numbers($"{root}.info.fileFormat") is [>= 3];
        if (!areExposures && cells.Count > 0)
            notify?.Invoke(
                $"{file.Path} times the frames' read-out, not their exposure: each frame is placed where its exposure ends.");
        return
        [
            .. cells.Zip(Times("timeStampStart"), Times("timeStampEnd")).Where(frame => frame.First is not null).Select(frame =>
                areExposures && frame.Third > frame.Second
                    ? (MatImage.Of(file, frame.First!), (frame.Second + frame.Third) / 2, frame.Third - frame.Second)
                    : (MatImage.Of(file, frame.First!), frame.Second, (long?)null)),
        ];
    }
}
