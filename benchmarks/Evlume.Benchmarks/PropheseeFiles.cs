using System.Text;

namespace Evlume.Benchmarks;

/// <summary>Writes the load in Prophesee's encodings, which Evlume only reads.</summary>
internal static class PropheseeFiles
{
    public static void WriteEvt2(string path, RecordingInfo info, Event[] events)
    {
        using var file = Create(path, $"% evt 2.0\n% geometry {info.Width}x{info.Height}\n% end\n");
        long high = -1;
        foreach (var e in events)
        {
            if (e.TimeUs >> 6 != high)
                file.Write(0x8000_0000 | (uint)(high = e.TimeUs >> 6));
            file.Write((e.IsOn ? 1u << 28 : 0) | (uint)(e.TimeUs & 63) << 22 | (uint)e.X << 11 | e.Y);
        }
    }

    /// <summary>
    /// Without vector words: simulated events seldom share a row and a microsecond, and this is the decoder's slow case.
    /// </summary>
    public static void WriteEvt3(string path, RecordingInfo info, Event[] events)
    {
        using var file = Create(path, $"% evt 3.0\n% geometry {info.Width}x{info.Height}\n% end\n");
        long high = -1, timeUs = -1, row = -1;
        foreach (var e in events)
        {
            if (e.TimeUs >> 12 != high)
                file.Write((ushort)(0x8000 | (high = e.TimeUs >> 12) & 0xFFF));
            if (e.TimeUs != timeUs)
                file.Write((ushort)(0x6000 | (timeUs = e.TimeUs) & 0xFFF));
            if (e.Y != row)
                file.Write((ushort)(row = e.Y));
            file.Write((ushort)(0x2000 | (e.IsOn ? 0x800 : 0) | e.X));
        }
    }

    public static void WriteDat(string path, RecordingInfo info, Event[] events)
    {
        using var file = Create(path, $"% Version 2\n% Width {info.Width}\n% Height {info.Height}\n\u000c\u0008");
        foreach (var e in events)
        {
            file.Write((uint)e.TimeUs);
            file.Write((e.IsOn ? 1u << 28 : 0) | (uint)e.Y << 14 | e.X);
        }
    }

    private static BinaryWriter Create(string path, string header)
    {
        var file = new BinaryWriter(new BufferedStream(File.Create(path), 1 << 20));
        file.Write(Encoding.ASCII.GetBytes(header));
        return file;
    }
}
