using Evlume.IO;
using Evlume.IO.Aedat4;
using Evlume.IO.Folders;
using Evlume.IO.Writing;

namespace Evlume.Benchmarks;

/// <summary>Opening a file and reading its events through every check, on one thread, with the file in the page cache.</summary>
internal static class DecodingBenchmark
{
    public static void Run(Table table)
    {
        var (whole, events) = Load.Vga.Read(seconds: 1);
        var recording = new MemoryRecording(whole.Info, events, []);
        string folder = Directory.CreateTempSubdirectory("evlume-benchmark-").FullName;
        try
        {
            (string Name, string File, double? Target, Action<string> Write)[] formats =
            [
                ("EVT2", "evt2.raw", 1, path => PropheseeFiles.WriteEvt2(path, whole.Info, events)),
                ("EVT3", "evt3.raw", 1, path => PropheseeFiles.WriteEvt3(path, whole.Info, events)),
                ("DAT", "events.dat", 1, path => PropheseeFiles.WriteDat(path, whole.Info, events)),
                ("AEDAT 4, plain", "plain.aedat4", 1, path =>
                    RecordingWriter.Write(recording, path, replace: false, new() { Compression = Aedat4Compression.None })),
                ("AEDAT 4, LZ4", "lz4.aedat4", 1, path => RecordingWriter.Write(recording, path, replace: false, new())),
                ("AEDAT 4, Zstd", "zstd.aedat4", null, path =>
                    RecordingWriter.Write(recording, path, replace: false, new() { Compression = Aedat4Compression.Zstd })),
                ("`events.npy`", "npy", null,
                    path => RecordingWriter.Write(recording, path, replace: false, new() { EventFile = EventFile.Npy })),
                ("Text", "text", 0.2, path => RecordingWriter.Write(recording, path, replace: false, new())),
            ];
            foreach (var format in formats)
                format.Write(Path.Combine(folder, format.File));
            double[] seconds = Race.Run(5, [new Baselines(events, whole.Info.Width, whole.Info.Height).ComplementaryLoop,
                .. formats.Select(format => (Action)(() => ReadThrough(Path.Combine(folder, format.File), events.Length)))]);
            table.Heading("Decoding, one thread");
            table.Rate("CF loop", events.Length / seconds[0], events.Length / seconds[0]);
            for (int i = 0; i < formats.Length; i++)
                table.Rate(formats[i].Name, events.Length / seconds[i + 1], events.Length / seconds[0], formats[i].Target);
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static void ReadThrough(string path, int expected)
    {
        using var recording = Recording.Open(path);
        int count = recording.ReadBatches().Sum(batch => batch.Length);
        if (count != expected)
            throw new InvalidOperationException($"{path} gave {count} events, not {expected}.");
    }
}
