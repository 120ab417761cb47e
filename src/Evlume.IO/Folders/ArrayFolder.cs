using Evlume.IO.Detection;
using Evlume.IO.NumPy;
using Evlume.IO.Tables;

namespace Evlume.IO.Folders;

/// <summary>A folder with one .npy file a column, as EVREAL and event_utils write it.</summary>
internal static class ArrayFolder
{
    public static bool Recognises(IEnumerable<string> files)
    {
        string[] keys = [.. files.Where(IsArray).Select(Path.GetFileNameWithoutExtension).OfType<string>()];
        return keys.Any(key => ColumnRoles.RoleOf(key) == 'p')
            && keys.Any(key => NamedArrays.IsPosition(key) || ColumnRoles.RoleOf(key) == 'x');
    }

    public static NamedArrays Of(string folder, IEnumerable<string> files, FolderMetadata metadata)
    {
        var arrays = files.Where(IsArray)
            .ToDictionary(path => Path.GetFileNameWithoutExtension(path), path => new Lazy<NpyArray>(() => Open(path, metadata)));
        return new(folder, arrays) { BlueFirst = arrays.ContainsKey("xy") && arrays.ContainsKey("timestamps") };
    }

    private static bool IsArray(string path) => path.EndsWith(".npy", StringComparison.Ordinal);

    // The memmap converter of event_utils writes bare numbers of fixed types under these names.
    private static NpyArray Open(string path, FolderMetadata metadata)
    {
        var source = ByteSource.OfFile(path);
        if (Probe.Of(path).StartsWith(NpyHeader.Magic))
            return NpyArray.Open(source);
        return Path.GetFileNameWithoutExtension(path) switch
        {
            "t" or "timestamps" => Bare(NumberType.Of<double>()),
            "xy" => Bare(NumberType.Of<short>(), 2),
            "p" => Bare(NumberType.Of<byte>()),
            "images" when metadata.Size is ( > 0 and <= Limits.SensorSide, > 0 and <= Limits.SensorSide) size =>
                Bare(NumberType.Of<byte>(), size.Height, size.Width, Channels((long)size.Width * size.Height)),
            _ => NpyArray.Open(source),
        };

        NpyArray Bare(NumberType type, params long[] item) => new(source, new(
            [source.Length / item.Aggregate((long)type.Size, (bytes, length) => bytes * length), .. item], [new(null, type, 0)],
                type.Size, false, 0));

        long Channels(long pixels) =>
            new FileInfo(Path.Combine(Path.GetDirectoryName(path)!, "timestamps.npy")) is { Exists: true } times
            && source.Length == 3 * pixels * (times.Length / sizeof(double)) ? 3 : 1;
    }
}
