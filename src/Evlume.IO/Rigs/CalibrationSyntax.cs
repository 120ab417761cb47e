using System.Xml;
using System.Xml.Linq;
using Evlume.IO.Text;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Evlume.IO.Rigs;

/// <summary>Parses YAML, JSON and XML, including OpenCV's dialects of them, into one kind of tree.</summary>
internal static class CalibrationSyntax
{
    private const int MostBytes = 1 << 22, DeepestNesting = 32;

    public static CalibrationNode Read(string path)
    {
        if (File.Exists(path) && new FileInfo(path).Length > MostBytes)
            throw new EvlumeException(
                $"{path} is larger than the limit of {MostBytes >> 20} MB for a calibration: check that it is the right file.");

        // OpenCV's first line, "%YAML:1.0", is not YAML. Blanking it keeps the line numbers.
        string text = string.Join(
            '\n', TextTable.ReadLines(path).Select(line => line.StartsWith("%YAML", StringComparison.Ordinal) ? "" : line));
        try
        {
            return text.AsSpan().TrimStart() is ['<', ..]
                ? FromXml(path, XDocument.Parse(text.TrimStart(), LoadOptions.SetLineInfo).Root!, 0)
                : FromYaml(path, text);
        }
        catch (Exception failure) when (failure is YamlException or XmlException or InvalidOperationException)
        {
            string place = failure is YamlException yaml ? $", line {yaml.Start.Line}"
                : failure is XmlException xml ? $", line {xml.LineNumber}" : "";
            throw new EvlumeException(
                $"{path}{place}: this is not valid YAML, JSON or XML ({failure.Message.TrimEnd('.')}).", failure);
        }
    }

    private static CalibrationNode FromXml(string path, XElement element, int depth) => new(
        path,
        ((IXmlLineInfo)element).LineNumber,
        element.Name.LocalName == "_" ? "" : element.Name.LocalName,
        element.HasElements ? null : element.Value.Trim().Trim('"'),
        [.. element.Elements().Select(child => FromXml(path, child, Deeper(path, depth)))]);

    private static CalibrationNode FromYaml(string path, string text)
    {
        var parser = new Parser(new StringReader(text));
        Dictionary<AnchorName, CalibrationNode> anchors = [];
        parser.Consume<StreamStart>();
        List<CalibrationNode> entries = [];

        // `rostopic echo` ends a message with "---", and OpenCV starts a new document each time that it appends.
        while (parser.TryConsume<DocumentStart>(out _))
        {
            entries.AddRange(Next("", 0).Children);
            parser.Consume<DocumentEnd>();
        }
        return new(path, 1, "", null, entries);

        CalibrationNode Next(string name, int depth)
        {
            if (parser.TryConsume<AnchorAlias>(out var alias))
            {
                return anchors.TryGetValue(alias.Value, out var earlier) ? earlier with { Name = name }
                    : throw new YamlException(alias.Start, alias.End, "an alias names no earlier anchor");
            }
            var start = parser.Consume<NodeEvent>();
            List<CalibrationNode> children = [];
            while (start is not Scalar && !parser.TryConsume<SequenceEnd>(out _) && !parser.TryConsume<MappingEnd>(out _))
                children.Add(Next(start is MappingStart ? parser.Consume<Scalar>().Value : "", Deeper(path, depth)));
            var node = new CalibrationNode(path, start.Start.Line, name, (start as Scalar)?.Value, children);
            return start.Anchor.IsEmpty ? node : anchors[start.Anchor] = node;
        }
    }

    private static int Deeper(string path, int depth) => depth < DeepestNesting
        ? depth + 1
        : throw new EvlumeException($"{path} nests more than {DeepestNesting} levels deep: check that it is a calibration.");
}
