using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Xml;
using Evlume.IO.Binary;

namespace Evlume.IO.Aedat4;

/// <summary>How the packets of an AEDAT 4 file are compressed, with the header's codes.</summary>
internal enum Aedat4Compression
{
    None = 0,
    Lz4 = 1,
    Zstd = 3,
}

/// <summary>One stream of packets, as the header describes it.</summary>
/// <param name="Id">The number that its packets carry.</param>
/// <param name="Attributes">Those of its node and of the node's "info" child.</param>
internal sealed record Aedat4Stream(int Id, IReadOnlyDictionary<string, string> Attributes)
{
    public const string Events = "EVTS", Frames = "FRME", Triggers = "TRIG";

    /// <summary>An attribute that Evlume adds: the value of white in 16-bit frames.</summary>
    public const string FullScaleKey = "fullScale";

    public string Type => Text("typeIdentifier");

    /// <summary>The camera.</summary>
    public string Source => Text("source");

    public string Module => Text("originalModuleName");

    public string Output => Text("originalOutputName");

    /// <summary>jAER counts rows from the bottom.</summary>
    public bool IsFromJaer => Module == "jAER";

    public (int Width, int Height)? Size =>
        (Number("sizeX"), Number("sizeY")) is ( > 0 and var width, > 0 and var height) ? (width, height) : null;

    /// <summary>The codes from 0 stand for the patterns in the order of <see cref="BayerPattern"/>.</summary>
    public BayerPattern Bayer => Number("colorFilter") is >= 0 and <= 3 and var code ? BayerPattern.Rggb + code : BayerPattern.None;

    public int? Number(string key) => int.TryParse(Text(key), CultureInfo.InvariantCulture, out int value) ? value : null;

    private string Text(string key) => Attributes.GetValueOrDefault(key, "");
}

/// <summary>What opens an AEDAT 4 file, after its first line, or a network stream.</summary>
/// <param name="Compression">Of every packet and of the table.</param>
/// <param name="TablePosition">The offset of the table of packets; -1 in a stream, or a file that was never closed.</param>
/// <param name="Streams">Those that packets may belong to.</param>
internal sealed record Aedat4Header(Aedat4Compression Compression, long TablePosition, IReadOnlyList<Aedat4Stream> Streams)
{
    private const int LongestHeader = 1 << 22;

    public static ReadOnlySpan<byte> Magic => "#!AER-DAT4.0\r\n"u8;

    /// <summary>Reads the header, and the file's first line if that comes before it.</summary>
    public static Aedat4Header Read(ByteWindow input, string name)
    {
        if (input.Peek(Magic.Length).Span.StartsWith(Magic))
            input.Skip(Magic.Length);
        try
        {
            uint size = input.TryTake(4, out var prefix) ? MemoryMarshal.Read<uint>(prefix.Span) : 0;
            if (size > LongestHeader)
                throw new InvalidDataException($"it claims {size} bytes");
            if (size == 0 || !input.TryTake((int)size, out var bytes))
                throw new InvalidDataException("it is cut off");
            var table = FlatTable.Root(bytes, "IOHE"u8);
            var compression = table.Get<int>(0) switch
            {
                0 => Aedat4Compression.None,
                1 or 2 => Aedat4Compression.Lz4,
                3 or 4 => Aedat4Compression.Zstd,
                var code => throw new InvalidDataException($"compression {code} is unknown"),
            };
            return new(compression, table.Get(1, -1L), ParseStreams(Encoding.UTF8.GetString(table.Vector(2).Span)));
        }
        catch (Exception failure) when (failure is InvalidDataException or XmlException)
        {
            throw Damage.At(name, "its header", failure is XmlException ? "the list of streams is not XML" : failure.Message, failure);
        }
    }

    /// <summary>The header with its size prefix. Its length does not depend on the table's position.</summary>
    public byte[] ToBytes()
    {
        var xml = new StringBuilder("<dv version=\"2.0\">\n<node name=\"outInfo\" path=\"/outInfo/\">\n");
        foreach (var (id, attributes) in Streams)
        {
            var outer = attributes.Where(pair => pair.Key is "compression" || pair.Key.StartsWith("original", StringComparison.Ordinal)
                || pair.Key.StartsWith("type", StringComparison.Ordinal)).ToList();
            xml.Append(CultureInfo.InvariantCulture, $"<node name=\"{id}\" path=\"/outInfo/{id}/\">\n")
                .AppendJoin("", outer.Select(Attribute))
                .Append(CultureInfo.InvariantCulture, $"<node name=\"info\" path=\"/outInfo/{id}/info/\">\n")
                .AppendJoin("", attributes.Except(outer).Select(Attribute)).Append("</node>\n</node>\n");
        }
        byte[] text = Encoding.UTF8.GetBytes(xml.Append("</node>\n</dv>\n").ToString());
        var builder = new FlatBuilder();
        builder.Begin("IOHE"u8);
        int cells = builder.Table(FlatBuilder.Root, (int)Compression, TablePosition, 0);
        text.CopyTo(builder.Vector(cells + 2 * FlatBuilder.Cell, text.Length));
        return builder.Finish().ToArray();

        static string Attribute(KeyValuePair<string, string> pair) =>
            $"<attr key=\"{pair.Key}\" type=\"{(pair.Value.All(char.IsAsciiDigit) ? "int" : "string")}\">"
            + $"{System.Security.SecurityElement.Escape(pair.Value)}</attr>\n";
    }

    // The nesting is dv > outInfo > one node a stream > attributes, and its "info" node with more.
    private static List<Aedat4Stream> ParseStreams(string xml)
    {
        List<Aedat4Stream> streams = [];
        Dictionary<string, string>? attributes = null;
        string? key = null;
        using var reader = XmlReader.Create(new StringReader(xml.TrimEnd('\0')));
        for (bool inOutputs = false; reader.Read();)
        {
            if (reader is { NodeType: XmlNodeType.Element, Depth: <= 2 })
            {
                inOutputs = reader.Depth == 1 ? reader["name"] == "outInfo" : inOutputs;
                attributes = null;
                if (inOutputs && reader.Depth == 2 && int.TryParse(reader["name"], CultureInfo.InvariantCulture, out int id))
                    streams.Add(new(id, attributes = []));
            }
            else if (reader.NodeType == XmlNodeType.Element)
            {
                key = reader["key"];
            }
            else if (reader.NodeType == XmlNodeType.Text && key is not null)
            {
                attributes?.TryAdd(key, reader.Value.Trim());
            }
        }
        return streams;
    }
}
