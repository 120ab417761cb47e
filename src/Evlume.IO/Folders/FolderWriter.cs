using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using Evlume.IO.Frames;
using Evlume.IO.Images.Png;
using Evlume.IO.NumPy;
using Evlume.IO.Text;

namespace Evlume.IO.Folders;

/// <summary>The forms of a folder's file of events.</summary>
internal enum EventFile
{
    /// <summary>events.txt.</summary>
    Text,

    /// <summary>events.txt.gz.</summary>
    Gzip,

    /// <summary>events.npy.</summary>
    Npy,
}

/// <summary>Writes a recording in the Event-Camera Dataset's layout, with DSEC's list of exposures.</summary>
internal static class FolderWriter
{
    private const string Images = "images", ImageList = "images.txt";

    private static readonly string[] EventNames = ["events.txt", "events.txt.gz", "events.npy"];

    /// <summary>True when a folder holds only what this writer puts there, so that replacing it loses nothing else.</summary>
    /// <param name="folder">An existing folder.</param>
    /// <param name="extra">The name of one more entry that the caller put there.</param>
    public static bool HoldsOnlyOutput(string folder, string? extra = null)
    {
        string[] names = [.. EventNames, Images, ImageList, ExposureList.FileName, TriggerList.FileName, FolderMetadata.FileName];
        string[] entries = [.. Directory.EnumerateFileSystemEntries(folder).Select(path => Path.GetFileName(path))
            .Where(name => name != ".DS_Store" && name != extra)];
        return entries.Length == 0 || (entries.All(names.Contains) && FolderMetadata.Read(folder).IsOwn);
    }

    /// <summary>Fills an empty folder.</summary>
    public static void Write(IRecording recording, string folder, EventFile form, CancellationToken cancellation)
    {
        using (var file = File.Create(Path.Combine(folder, EventNames[(int)form])))
        {
            using Stream stream = form == EventFile.Gzip ? new GZipStream(file, CompressionLevel.Fastest) : file;
            if (form == EventFile.Npy)
                WriteArray(recording, stream, cancellation);
            else
                WriteEvents(recording, stream, FormatLine, cancellation);
        }
        int? fullScale = WriteFrames(recording, folder, cancellation);
        if (recording.ReadTriggers().ToList() is { Count: > 0 } triggers)
            TriggerList.Write(Path.Combine(folder, TriggerList.FileName), triggers);
        var info = recording.Info;
        new FolderMetadata((info.Width, info.Height), info.Bayer, fullScale is byte.MaxValue or ushort.MaxValue ? null : fullScale)
            .Write(folder);
    }

    private static long WriteEvents(
        IRecording recording, Stream stream, Func<Event, Span<byte>, int> format, CancellationToken cancellation)
    {
        const int LongestEvent = 48;
        byte[] bytes = [];
        long count = 0;
        foreach (var batch in recording.ReadBatches())
        {
            cancellation.ThrowIfCancellationRequested();
            if (bytes.Length < LongestEvent * batch.Length)
                bytes = new byte[LongestEvent * batch.Length];
            int length = 0;
            foreach (var e in batch.Span)
                length += format(e, bytes.AsSpan(length));
            stream.Write(bytes, 0, length);
            count += batch.Length;
        }
        return count;
    }

    private static int FormatLine(Event e, Span<byte> line)
    {
        int length = 0;
        if (e.TimeUs < 0)
            line[length++] = (byte)'-';
        var (seconds, rest) = Math.DivRem(Math.Abs(e.TimeUs), 1_000_000);
        length += Number(seconds, line[length..]);

        // The leading 1 keeps the fraction's zeros, and gives way to the point.
        int point = length;
        length += Number(1_000_000 + rest, line[length..]);
        line[point] = (byte)'.';
        foreach (int field in (ReadOnlySpan<int>)[e.X, e.Y, e.IsOn ? 1 : 0])
        {
            line[length++] = (byte)' ';
            length += Number(field, line[length..]);
        }
        line[length++] = (byte)'\n';
        return length;

        static int Number(long value, Span<byte> text) =>
            value.TryFormat(text, out int written, provider: CultureInfo.InvariantCulture) ? written : 0;
    }

    private static int FormatRecord(Event e, Span<byte> record)
    {
        BinaryPrimitives.WriteInt64LittleEndian(record, e.TimeUs);
        BinaryPrimitives.WriteUInt16LittleEndian(record[8..], e.X);
        BinaryPrimitives.WriteUInt16LittleEndian(record[10..], e.Y);
        record[12] = e.IsOn ? (byte)1 : (byte)0;
        return 13;
    }

    private static void WriteArray(IRecording recording, Stream file, CancellationToken cancellation)
    {
        const int HeaderBytes = 192, TextBytes = HeaderBytes - 10;
        file.Position = HeaderBytes;
        long count = WriteEvents(recording, file, FormatRecord, cancellation);
        string text =
            $"{{'descr': [('t', '<i8'), ('x', '<u2'), ('y', '<u2'), ('p', '|u1')], 'fortran_order': False, 'shape': ({count},), }}";
        file.Position = 0;
        file.Write([.. NpyHeader.Magic, 1, 0, TextBytes, 0, .. Encoding.ASCII.GetBytes(text.PadRight(TextBytes - 1) + "\n")]);
    }

    // Returns the frames' full scale, or null when there are none.
    private static int? WriteFrames(IRecording recording, string folder, CancellationToken cancellation)
    {
        StringBuilder list = new(), exposures = new("# exposure_start_timestamp_us, exposure_end_timestamp_us\n");
        int? fullScale = null;
        bool anyExposure = false;
        foreach (var (index, frame) in recording.ReadFrames().Index())
        {
            cancellation.ThrowIfCancellationRequested();
            if (index == 0)
                Directory.CreateDirectory(Path.Combine(folder, Images));
            string name = $"{Images}/frame_{index:00000000}.png";
            using (var file = File.Create(Path.Combine(folder, name)))
                PngEncoder.Write(file, frame);
            long exposure = frame.ExposureUs ?? 0, start = frame.TimeUs - exposure / 2;
            list.Append(CultureInfo.InvariantCulture, $"{TimeUnits.Seconds(frame.TimeUs)} {name}\n");
            exposures.Append(CultureInfo.InvariantCulture, $"{start}, {start + exposure}\n");
            (fullScale, anyExposure) = (frame.FullScale, anyExposure || exposure > 0);
        }
        if (fullScale is not null)
            File.WriteAllText(Path.Combine(folder, ImageList), list.ToString());
        if (anyExposure)
            File.WriteAllText(Path.Combine(folder, ExposureList.FileName), exposures.ToString());
        return fullScale;
    }
}
