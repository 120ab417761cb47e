using Evlume.IO.Detection;
using Evlume.IO.Normalising;
using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.TextEvents;

/// <summary>One event a line, as text or CSV, plain, gzipped or zipped.</summary>
internal sealed class TextEventFormat : IRecordingFormat
{
    public bool Recognises(Probe probe)
    {
        if (probe.IsFolder)
            return false;
        if (probe.StartsWith(PackedText.GzipMagic) || probe.StartsWith(ZipMembers.Magic))
            return true;
        try
        {
            using var rows = new EventRows(new(new MemoryStream(probe.Head.ToArray()), probe.Path), null);
            return rows.HasRows;
        }
        catch (EvlumeException)
        {
            // A faulty line above the first event: opening reports it.
            return true;
        }
    }

    public RawRecording Open(Probe probe, ReadOptions options) => Open(probe.Path, [probe.Path], options);

    /// <summary>Reads files of one layout in turn, as one recording that messages call by a name.</summary>
    public static RawRecording Open(string name, IReadOnlyList<string> paths, ReadOptions options) =>
        new TextRecording(name, paths, options);

    /// <summary>Reads a stream that cannot seek, such as standard input, and takes it over.</summary>
    /// <param name="stream">The text.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="options">Settles the layout; what it leaves open is inferred from the first rows.</param>
    /// <param name="sampleRows">How many rows to wait for before the first event is given.</param>
    /// <returns>The events in stored order, and the sensor's size if the text states it.</returns>
    public static (IEventReader Events, (int Width, int Height)? Size) Read(
        Stream stream, string name, ReadOptions options, int sampleRows)
    {
        var rows = new EventRows(new(stream, name), options.Notify);
        RequireEvents(rows);
        List<(long Line, ExactNumber?[] Fields)> first = [];
        while (first.Count < sampleRows && rows.MoveNext())
            first.Add((rows.Lines.Line, rows.Fields.ToArray()));
        double[][] columns =
            [.. Enumerable.Range(0, rows.Width).Select(column => first.Select(row => Value(row.Fields[column])).ToArray())];
        var sample = new TableSample(name, rows.ColumnNames, columns, first.Count, null) { Decimals = rows.Decimals };
        var layout = new LayoutInference(sample, new() { Size = rows.StatedSize }, options).Infer();
        Event[] ahead = [.. first.Select(row => TextEventReader.ToEvent(row.Fields, layout, name, row.Line))];
        return (new TextEventReader(rows, layout) { Ahead = ahead }, rows.StatedSize);
    }

    private static double Value(ExactNumber? field) => field?.Value ?? 0;

    private static void RequireEvents(EventRows rows)
    {
        if (!rows.HasRows && !rows.HasOnlyHeadings)
            throw new EvlumeException($"{rows.Lines.Name} holds no events: each line needs a time, x, y and polarity.");
    }

    private sealed class TextRecording : RawRecording
    {
        private const int BlockRows = 1 << 12;

        private readonly IReadOnlyList<string> _paths;
        private readonly Action<string>? _notify;
        private readonly EventLayout _layout;
        private readonly int _width;

        public TextRecording(string name, IReadOnlyList<string> paths, ReadOptions options)
        {
            (_paths, _notify) = (paths, options.Notify);
            (_width, string?[] names, int[]? decimals, Size) =
                paths.Select(Headings).FirstOrDefault(file => file.Width > 0, (4, new string?[4], null, null));
            List<double[][]> blocks = [];
            double share = 1;
            foreach (var (block, progress) in ReadBlocks())
            {
                blocks.Add(block);
                if (blocks.Sum(read => read[0].Length) >= TableSample.Length)
                {
                    share = Math.Max(progress, 1e-9);
                    break;
                }
            }
            double[][] first = [.. names.Select((_, column) => blocks.SelectMany(block => block[column]).ToArray())];
            var sample = new TableSample(name, names, first, first[0].Length / share, () => ReadBlocks().Select(read => read.Block))
            {
                Decimals = decimals,
            };
            _layout = new LayoutInference(sample, new() { Size = Size }, options).Infer();
        }

        public override string Format => "text";

        public override (int Width, int Height)? Size { get; }

        public override IEventReader ReadEvents(long fromUs) => new ChainedEventReader(_paths.Count, index =>
        {
            var (text, rows) = Open(_paths[index]);
            return new TextEventReader(rows, _layout) { File = (text, _notify) };
        });

        private (PackedText Text, EventRows Rows) Open(string path)
        {
            var text = PackedText.Open(path);
            try
            {
                var rows = new EventRows(new(text, path), _notify);
                RequireEvents(rows);
                return !rows.HasRows || _width == 0 || rows.Width == _width ? (text, rows)
                    : throw new EvlumeException(
                        $"{path} has {rows.Width} columns, but the files before it have {_width}: make them alike.");
            }
            catch
            {
                text.Dispose();
                throw;
            }
        }

        private (int Width, string?[] Names, int[]? Decimals, (int, int)? Size) Headings(string path)
        {
            using var rows = Open(path).Rows;
            return (rows.HasRows ? rows.Width : 0, rows.ColumnNames, rows.Decimals, rows.StatedSize);
        }

        private IEnumerable<(double[][] Block, double Progress)> ReadBlocks()
        {
            foreach (var (index, path) in _paths.Index())
            {
                var (text, opened) = Open(path);
                using var rows = opened;
                for (int count = BlockRows; count == BlockRows;)
                {
                    double[][] block = [.. Enumerable.Range(0, _width).Select(_ => new double[BlockRows])];
                    for (count = 0; count < BlockRows && rows.MoveNext(); count++)
                    {
                        for (int column = 0; column < _width; column++)
                            block[column][count] = Value(rows.Fields[column]);
                    }
                    double progress = (index + text.Progress) / _paths.Count;
                    yield return (count == BlockRows ? block : [.. block.Select(column => column[..count])], progress);
                }
            }
        }
    }
}
