using System.Buffers.Binary;
using System.Collections.Frozen;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Evlume.Viewer.Web;

/// <summary>The body of an answer.</summary>
internal sealed record Reply(string ContentType, byte[] Body)
{
    public const string JsonType = "application/json";

    private static readonly JsonSerializerOptions Style = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    /// <summary>The page's files by path. They are in the assembly: no path is ever looked up on disk.</summary>
    public static FrozenDictionary<string, Reply> Assets { get; } = typeof(Reply).Assembly.GetManifestResourceNames()
        .ToFrozenDictionary(name => name == "/index.html" ? "/" : name, Embedded);

    public static Reply Text(string text) => new("text/plain; charset=utf-8", Encoding.UTF8.GetBytes(text));

    public static Reply Json(object value) => new(JsonType, JsonSerializer.SerializeToUtf8Bytes(value, Style));

    /// <summary>
    /// A 32-bit length, a JSON heading padded to that length, and then the rasters' floats. All is little-endian.
    /// </summary>
    public static Reply Rasters(object heading, params ReadOnlySpan<Raster?> rasters)
    {
        byte[] json = Json(heading).Body;
        int padded = (json.Length + 3) & ~3, offset = sizeof(int) + padded, floats = 0;
        foreach (var raster in rasters)
            floats += raster?.Values.Length ?? 0;

        byte[] body = GC.AllocateUninitializedArray<byte>(offset + floats * sizeof(float));
        BinaryPrimitives.WriteInt32LittleEndian(body, padded);
        body.AsSpan(sizeof(int), padded).Fill((byte)' ');
        json.CopyTo(body, sizeof(int));
        foreach (var raster in rasters)
        {
            var bytes = MemoryMarshal.AsBytes<float>(raster?.Values);
            bytes.CopyTo(body.AsSpan(offset));
            offset += bytes.Length;
        }
        return new("application/octet-stream", body);
    }

    private static Reply Embedded(string name)
    {
        using var stream = typeof(Reply).Assembly.GetManifestResourceStream(name)!;
        byte[] body = new byte[stream.Length];
        stream.ReadExactly(body);
        string type = Path.GetExtension(name) switch
        {
            ".html" => "text/html",
            ".css" => "text/css",
            ".js" => "text/javascript",
            ".svg" => "image/svg+xml",
            _ => "text/plain",
        };
        return new($"{type}; charset=utf-8", body);
    }
}
