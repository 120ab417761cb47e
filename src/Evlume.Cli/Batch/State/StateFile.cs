using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Evlume.IO.Output;

namespace Evlume.Cli.Batch.State;

/// <summary>The small, versioned JSON files of a batch. Each is replaced in one step, so reading takes no lock.</summary>
internal static class StateFile
{
    private const string Format = "evlume-batch";
    private const int Version = 1;

    public static JsonSerializerOptions Json { get; } = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    /// <summary>Null when there is no such file.</summary>
    public static T? Read<T>(string path)
        where T : class
    {
        try
        {
            string text = File.ReadAllText(path);
            if (JsonSerializer.Deserialize<Heading>(text, Json) is not { Format: Format } heading)
                throw new JsonException();
            return heading.Version <= Version ? JsonSerializer.Deserialize<T>(text, Json) : throw new EvlumeException(
                $"{path} is version {heading.Version} of a batch's state, and this Evlume reads up to {Version}: update Evlume.");
        }
        catch (Exception failure) when (failure is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
        catch (JsonException failure)
        {
            throw new EvlumeException($"{path} is damaged: delete it, and run the batch again with --force.", failure);
        }
    }

    public static void Write<T>(string path, T value)
    {
        var content = JsonSerializer.SerializeToNode(value, Json)!.AsObject();
        content.Insert(0, "format", JsonValue.Create(Format));
        content.Insert(1, "version", JsonValue.Create(Version));
        using var staged = new StagedOutput(path, replace: true);
        using (var file = staged.CreateFile())
        {
            JsonSerializer.Serialize(file, content, Json);
            // Else a node that loses power may leave the new name on an empty file.
            file.Flush(flushToDisk: true);
        }
        staged.Commit();
    }

    private sealed record Heading(string Format, int Version);
}
