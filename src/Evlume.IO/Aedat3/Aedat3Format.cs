using System.Globalization;
using System.Text.RegularExpressions;
using Evlume.IO.Aedat2;
using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Aedat3;

/// <summary>cAER's AEDAT 3.1 files.</summary>
internal sealed partial class Aedat3Format : IRecordingFormat
{
    public bool Recognises(Probe probe) => probe.StartsWith("#!AER-DAT3."u8);

    public RawRecording Open(Probe probe, ReadOptions options)
    {
        if (!probe.StartsWith("#!AER-DAT3.1"u8))
            throw new EvlumeException($"{probe.Path} is an AEDAT 3 other than 3.1: convert it to AEDAT 4 with DV.");
        using var input = ByteWindow.Open(probe.Path);
        Dictionary<int, string> devices = [];
        string? original = null;
        for (string? line; (line = HeaderLines.Next(input, "#"u8)) != "!END-HEADER";)
        {
            if (line is null)
                throw Damage.At(probe.Path, $"byte {input.Position}", "the header has no end");
            if (line.StartsWith("Format:", StringComparison.Ordinal) && line["Format:".Length..].Trim() != "RAW")
                throw new EvlumeException(
                    $"{probe.Path} has compressed packets: record it again in the RAW format, or convert it with DV.");
            if (SourceLine().Match(line) is not { Success: true } source)
                continue;
            if (source.Groups["earlier"].Success)
                original = source.Groups["device"].Value;
            else
                devices[int.Parse(source.Groups["id"].Value, CultureInfo.InvariantCulture)] = source.Groups["device"].Value;
        }

        int? id = devices.Count < 2 ? null
            : Choice.Camera(probe.Path, [.. devices.Keys], key => $"{key}/{devices[key]}", options.Camera);
        string device = id is null ? devices.Values.FirstOrDefault("") : devices[id.Value];
        var size = DavisChips.SizeOf(device) ?? DavisChips.SizeOf(original ?? "");
        return new Aedat3Recording(new(probe.Path, input.Position, id, options.Notify), size);
    }

    /// <summary>A file that was played and recorded again keeps its first device in a line with a minus.</summary>
    [GeneratedRegex(@"^(?<earlier>-)?Source (?<id>[0-9]{1,5}): *(?<device>\S*)")]
    private static partial Regex SourceLine();
}
