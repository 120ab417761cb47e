using System.Globalization;
using Evlume.IO.Binary;

namespace Evlume.IO.Prophesee;

/// <summary>The "% key value" lines that open RAW and DAT files, and the encoding and size that they imply.</summary>
internal sealed class PropheseeHeader
{
    private const int DatTriggerType = 14;

    private readonly Dictionary<string, string> _fields = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _name;
    private readonly int _datType, _datRecordBytes = sizeof(ulong);

    /// <summary>Reads the header, without seeking, and leaves the input at the first word.</summary>
    public PropheseeHeader(ByteWindow input, string name)
    {
        _name = name;
        while (HeaderLines.Next(input, "% "u8) is { } line and not "end")
        {
            string[] parts = line.Split(' ', 2, StringSplitOptions.TrimEntries);
            _fields[parts[0]] = parts[^1];
        }
        string[] format = _fields.GetValueOrDefault("format", "").Split(';', StringSplitOptions.TrimEntries);
        foreach (string[] option in format.Skip(1).Select(option => option.Split('=', 2)))
            _fields[option[0]] = option[^1];

        // DAT files that Metavision exports keep the RAW file's keys, so their own keys are tried first.
        bool isDat = input.Position == 0 || _fields.ContainsKey("Version") || _fields.ContainsKey("Data");
        Encoding = isDat ? "DAT" : format[0] != "" ? format[0].ToUpperInvariant() : _fields.GetValueOrDefault("evt") switch
        {
            "2.0" => "EVT2",
            "2.1" => "EVT21",
            "3.0" => "EVT3",
            null => SystemDefaults?.Encoding,
            var other => $"EVT {other}",
        };
        if (isDat && input.Position > 0 && input.TryTake(2, out var layout))
            (_datType, _datRecordBytes) = (layout.Span[0], layout.Span[1]);
    }

    /// <summary>DAT, EVT2, EVT21, EVT3 or one that is not read; null if the header does not say.</summary>
    public string? Encoding { get; }

    public bool IsCameras => Encoding is not null || _fields.ContainsKey("system_ID") || _fields.ContainsKey("plugin_name");

    public string Format => "Prophesee " + Encoding switch { "DAT" => "DAT", "EVT21" => "RAW (EVT2.1)", _ => $"RAW ({Encoding})" };

    public (int Width, int Height)? Size => (Integer("width"), Integer("height")) is ( > 0 and int width, > 0 and int height)
        ? (width, height)
        : ParseGeometry(_fields.GetValueOrDefault("geometry")) ?? SystemDefaults?.Size;

    private bool HasLegacyOrder =>
        _fields.TryGetValue("endianness", out string? order) ? order == "legacy" : Integer("system_ID") is null or < 55;

    private (string Encoding, (int, int) Size)? SystemDefaults => Integer("system_ID") switch
    {
        21 or 23 or 25 or 28 or 29 or 33 or 34 or 35 or 41 or 151 or 153 or 161 or 162 => ("EVT2", (640, 480)),
        40 => ("EVT3", (640, 480)),
        26 or 31 or 39 => ("EVT2", (1280, 720)),
        30 or 46 or 48 or 49 or 50 => ("EVT3", (1280, 720)),
        _ => null,
    };

    /// <summary>Parses "1280x720"; null for anything else.</summary>
    public static (int Width, int Height)? ParseGeometry(string? text) =>
        text?.Split('x').Select(ParseInteger).ToArray() is [> 0 and int width, > 0 and int height] ? (width, height) : null;

    /// <summary>A decoder for the words that follow the header.</summary>
    public EventDecoder CreateDecoder() => Encoding switch
    {
        "EVT2" => new Evt2Decoder(),
        "EVT21" => new Evt21Decoder(HasLegacyOrder),
        "EVT3" => new Evt3Decoder(),
        "DAT" when _datRecordBytes == sizeof(ulong) && _datType == DatTriggerType => new DatTriggerDecoder(),
        "DAT" when _datRecordBytes == sizeof(ulong) && _datType is 0 or 12 => new DatDecoder(_name, Integer("Version") < 2),
        "DAT" => throw new EvlumeException(
            $"{_name} holds {_datRecordBytes}-byte records of type {_datType}, not events: name the _cd.dat or _td.dat file."),
        null => throw new EvlumeException(
            $"{_name} does not say how it is encoded: add a line such as \"% evt 3.0\" to its header."),
        _ => throw new EvlumeException($"{_name} is encoded as {Encoding}: record or convert it as EVT2, EVT2.1 or EVT3."),
    };

    private static int? ParseInteger(string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int value) ? value : null;

    private int? Integer(string key) => ParseInteger(_fields.GetValueOrDefault(key));
}
