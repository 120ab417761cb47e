using System.Text.Json;
using Evlume.IO.Text;

namespace Evlume.IO.Folders;

/// <summary>
/// A folder's metadata.json. EVREAL and event_utils give <c>sensor_resolution</c> as [height, width]; what Evlume adds stands
/// under the key <c>evlume</c>, with a version.
/// </summary>
/// <param name="Size">The event sensor's size.</param>
/// <param name="Bayer">The colour mosaic.</param>
/// <param name="FullScale">The value of white in the images, where their format cannot say.</param>
internal sealed record FolderMetadata((int Width, int Height)? Size = null, BayerPattern? Bayer = null, int? FullScale = null)
{
    public const string FileName = "metadata.json";

    private const int Version = 1;

    /// <summary>True when Evlume wrote the folder, so that its units and coordinates need no guessing.</summary>
    public bool IsOwn { get; init; }

    public static FolderMetadata Read(string folder)
    {
        string path = Path.Combine(folder, FileName);
        if (!File.Exists(path))
            return new();
        try
        {
            var lenient = new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
            using var document = JsonDocument.Parse(string.Join('\n', TextTable.ReadLines(path)), lenient);
            var root = document.RootElement;
            if (root.ValueKind != JsonValueKind.Object)
                return new();
            (int, int)? size = root.TryGetProperty("sensor_resolution", out var sides)
                ? ((int)sides[1].GetDouble(), (int)sides[0].GetDouble())
                : null;
            if (!root.TryGetProperty("evlume", out var own))
                return new(size);
            if (own.GetProperty("version").GetInt32() is > Version and var version)
            {
                throw new EvlumeException(
                    $"{path} is in version {version} of its format, and this Evlume reads {Version}: update Evlume.");
            }
            int? fullScale = own.TryGetProperty("frameFullScale", out var white) ? white.GetUInt16() : null;
            var bayer = Enum.Parse<BayerPattern>(own.GetProperty("bayer").GetString()!, ignoreCase: true);
            return fullScale != 0 && Enum.IsDefined(bayer) ? new(size, bayer, fullScale) { IsOwn = true } : throw new FormatException();
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or KeyNotFoundException or FormatException
            or ArgumentException or IndexOutOfRangeException or OverflowException)
        {
            throw new EvlumeException($"{path} is not JSON with a sensor_resolution of [height, width]: mend or remove it.", failure);
        }
    }

    public void Write(string folder)
    {
        using var file = File.Create(Path.Combine(folder, FileName));
        using var json = new Utf8JsonWriter(file, new() { Indented = true, NewLine = "\n" });
        json.WriteStartObject();
        if (Size is var (width, height))
        {
            json.WritePropertyName("sensor_resolution");
            json.WriteRawValue($"[{height}, {width}]");
        }
        json.WriteStartObject("evlume");
        json.WriteNumber("version", Version);
        json.WriteString("bayer", (Bayer ?? BayerPattern.None).ToString().ToLowerInvariant());
        if (FullScale is { } fullScale)
            json.WriteNumber("frameFullScale", fullScale);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
