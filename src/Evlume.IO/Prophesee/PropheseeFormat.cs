using System.Runtime.InteropServices;
using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Prophesee;

/// <summary>Prophesee's RAW and DAT files.</summary>
internal sealed class PropheseeFormat : IRecordingFormat
{
    public bool Recognises(Probe probe)
    {
        if (!probe.StartsWith("% "u8))
            return IsBareDat(probe);

        // Text files have such comments too, but text follows them.
        using var head = new ByteWindow(probe.Head);
        var header = new PropheseeHeader(head, probe.Path);
        var body = head.Peek(0).Span;
        return header.IsCameras && (body.IsEmpty || body.ContainsAnyInRange((byte)0, (byte)8));
    }

    public RawRecording Open(Probe probe, ReadOptions options)
    {
        using var input = ByteWindow.Open(probe.Path);
        var header = new PropheseeHeader(input, probe.Path);
        return header.CreateDecoder() is DatTriggerDecoder
            ? throw new EvlumeException($"{probe.Path} holds only triggers: name the _cd.dat or _td.dat file beside it.")
            : new PropheseeRecording(probe.Path, header, options.Notify);
    }

    /// <summary>A DAT file without a header has no mark, so its name and each of its first records must look the part.</summary>
    private static bool IsBareDat(Probe probe)
    {
        const ulong ClearBelow2048 = 0xEE00_3800_0000_0000;
        var records = MemoryMarshal.Cast<byte, ulong>(probe.Head.Span);
        if (records.Length < 2 || !probe.Path.EndsWith(".dat", StringComparison.OrdinalIgnoreCase))
            return false;
        for (int i = 1; i < records.Length; i++)
        {
            if ((records[i] & ClearBelow2048) != 0 || (uint)records[i] < (uint)records[i - 1])
                return false;
        }
        return true;
    }

    private sealed class PropheseeRecording(string path, PropheseeHeader header, Action<string>? notify) : RawRecording
    {
        public override string Format => header.Format;

        public override (int Width, int Height)? Size => header.Size;

        public override IEventReader ReadEvents(long fromUs) => Read(path, null);

        public override IEnumerable<Trigger> ReadTriggers() =>
            (header.Encoding == "DAT" ? TriggerFile() : path) is { } source
                ? DecodingReader.CollectTriggers(found => Read(source, found))
                : [];

        /// <summary>Metavision exports NAME_cd.dat and NAME_trigger.dat side by side.</summary>
        private string? TriggerFile()
        {
            const string Suffix = "_cd.dat";
            bool isExport = path.EndsWith(Suffix, StringComparison.Ordinal) || path.EndsWith("_td.dat", StringComparison.Ordinal);
            return isExport && path[..^Suffix.Length] + "_trigger.dat" is var beside && File.Exists(beside) ? beside : null;
        }

        private DecodingReader Read(string file, List<Trigger>? triggers)
        {
            var input = ByteWindow.Open(file);
            try
            {
                var decoder = new PropheseeHeader(input, file).CreateDecoder();
                decoder.Triggers = triggers;
                return new(input, decoder, file, notify);
            }
            catch
            {
                input.Dispose();
                throw;
            }
        }
    }
}
