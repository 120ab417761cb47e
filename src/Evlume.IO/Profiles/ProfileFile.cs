using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Evlume.IO.Output;
using Evlume.IO.Text;
using Evlume.Rigs;

namespace Evlume.IO;

/// <summary>Saves and loads camera profiles as versioned JSON.</summary>
public static partial class ProfileFile
{
    private const string Format = "evlume-profile";
    private const int Version = 1, MostBytes = 32 << 20;

    /// <summary>Reads a profile. Whatever the file leaves out stays null.</summary>
    /// <exception cref="EvlumeException">
    /// The file is missing, no profile, from a newer Evlume, or holds an impossible value.
    /// </exception>
    public static CameraProfile Load(string path)
    {
        if (!File.Exists(path))
            throw new EvlumeException($"The profile {path} does not exist: make one with evlume calibrate.");
        if (new FileInfo(path).Length > MostBytes)
            throw new EvlumeException($"{path} is too large to be a profile: name the file that evlume calibrate wrote.");
        try
        {
            byte[] bytes = File.ReadAllBytes(path);
            string text = (LineReader.WideEncoding(bytes)?.GetString(bytes) ?? LineReader.Decode(bytes)).TrimStart('\uFEFF');
            // The version comes first: a newer file's other keys may mean anything.
            var heading = JsonSerializer.Deserialize(text, Json.Default.Heading);
            if (heading is not { Format: Format, Version: >= 1 })
                throw new EvlumeException($"{path} is not an Evlume profile: make one with evlume calibrate.");
            if (heading.Version > Version)
            {
                throw new EvlumeException(
                    $"{path} is a version {heading.Version} profile, and this Evlume reads up to {Version}: update Evlume.");
            }
            return Checked(JsonSerializer.Deserialize(text, Json.Default.Stored)!, path);
        }
        catch (JsonException failure)
        {
            string fault = failure.Path?.TrimStart('$', '.') is { Length: > 0 } key
                ? $"{key} is unknown, repeated or malformed"
                : "this is not a profile's JSON";
            throw new EvlumeException($"{path}, line {failure.LineNumber + 1}: {fault}; mend it, or calibrate again.", failure);
        }
    }

    /// <summary>Writes a profile. The file appears only when it is whole.</summary>
    public static void Save(CameraProfile profile, string path, bool replace = false)
    {
        using var output = new StagedOutput(path, replace);
        Write(profile, null, output);
    }

    internal static bool IsProfile(string path)
    {
        try
        {
            Load(path);
            return true;
        }
        catch (EvlumeException)
        {
            return false;
        }
    }

    /// <summary>Writes and commits a profile, with how well it fitted for people to read.</summary>
    internal static void Write(CameraProfile profile, JsonObject? fit, StagedOutput output)
    {
        var stored = new Stored(
            Format, Version, profile.OnThreshold, profile.OffThreshold, profile.DarkLevel, profile.ClipLow, profile.ClipHigh,
            profile.FrameNoise, profile.ShotNoise, profile.EventNoise, profile.BackgroundRateHz,
            profile.RefractoryUs, profile.RefractoryLoss, profile.MeanLoss, profile.FollowGain, profile.InvertedPolarity,
            profile.LagUs, profile.ExposureUs, fit, profile.Alignment,
            profile.HotPixels?.Select(pixel => new StoredPixel(pixel.X, pixel.Y)).ToArray());
        using (var file = output.CreateFile())
        {
            JsonSerializer.Serialize(file, stored, Json.Default.Stored);
            file.WriteByte((byte)'\n');
        }
        output.Commit();
    }

    private static CameraProfile Checked(Stored stored, string path)
    {
        var profile = new CameraProfile
        {
            OnThreshold = stored.OnThreshold,
            OffThreshold = stored.OffThreshold,
            DarkLevel = stored.DarkLevel,
            ClipLow = stored.ClipLow,
            ClipHigh = stored.ClipHigh,
            FrameNoise = stored.FrameNoise,
            ShotNoise = stored.ShotNoise,
            EventNoise = stored.EventNoise,
            BackgroundRateHz = stored.BackgroundRateHz,
            RefractoryUs = stored.RefractoryUs,
            RefractoryLoss = stored.RefractoryLoss,
            MeanLoss = stored.MeanLoss,
            FollowGain = stored.FollowGain,
            InvertedPolarity = stored.InvertedPolarity,
            LagUs = stored.LagUs,
            ExposureUs = stored.ExposureUs,
            Alignment = stored.Alignment,
            HotPixels = stored.HotPixels?.Select(pixel => new Pixel(pixel.X, pixel.Y)).ToArray(),
        };
        try
        {
            profile.Validate();
            return profile;
        }
        catch (EvlumeException failure)
        {
            throw new EvlumeException($"{path}: {failure.Message}", failure);
        }
    }

    private sealed record Heading(string? Format, int? Version);

    /// <summary>
    /// Version 1 of the file. It is apart from <see cref="CameraProfile"/>, so that neither changes by accident with the
    /// other.
    /// </summary>
    [JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
    private sealed record Stored(
        string Format, int Version, double? OnThreshold, double? OffThreshold, double? DarkLevel, double? ClipLow, double? ClipHigh,
        double? FrameNoise, double? ShotNoise, double? EventNoise, double? BackgroundRateHz,
        long? RefractoryUs, double? RefractoryLoss, double? MeanLoss, bool? FollowGain, bool? InvertedPolarity,
        long? LagUs, long? ExposureUs, JsonObject? Fit, RigAlignment? Alignment, StoredPixel[]? HotPixels);

    private readonly record struct StoredPixel([property: JsonRequired] int X, [property: JsonRequired] int Y);

    [JsonSourceGenerationOptions(
        WriteIndented = true, NewLine = "\n", PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        AllowTrailingCommas = true, ReadCommentHandling = JsonCommentHandling.Skip, AllowDuplicateProperties = false)]
    [JsonSerializable(typeof(Heading))]
    [JsonSerializable(typeof(Stored))]
    private sealed partial class Json : JsonSerializerContext;
}
