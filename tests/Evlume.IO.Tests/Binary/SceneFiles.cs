using System.Collections.Concurrent;
using System.Runtime.InteropServices;

[assembly: AssemblyFixture(typeof(Evlume.IO.Tests.Binary.SceneFiles))]

namespace Evlume.IO.Tests.Binary;

/// <summary>One scene, as the scripts in Writers store it in every format. Each script runs at most once for each size.</summary>
public sealed class SceneFiles : IDisposable
{
    public const int Width = 240, Height = 180;

    private static readonly Dictionary<string, string> Modules = new()
    {
        ["cameras"] = "numpy",
        ["ros1"] = "numpy, cv2, rosbag, roslz4, sensor_msgs.msg",
        ["ros2"] = "numpy, roslz4, zstandard",
        ["arrays"] = "h5py, scipy.io",
    };

    private readonly Scratch _scratch = new();
    private readonly ConcurrentDictionary<string, Lazy<string>> _folders = new();

    /// <summary>The path of a file, named by its script and its own name: "ros1/lz4.bag".</summary>
    public string this[string name] => Locate(name, "full");

    /// <summary>The same file of a scene so small that most of it is structure.</summary>
    public string Tiny(string name) => Locate(name, "tiny");

    /// <summary>The events that a file's script wrote.</summary>
    public List<Event> Events(string name) =>
        [.. Longs(name, "events.bin").Chunk(4).Select(row => new Event(row[0], (ushort)row[1], (ushort)row[2], row[3] == 1))];

    /// <summary>The 8-bit frames that a file's script wrote.</summary>
    public List<(long TimeUs, long ExposureUs, byte[] Samples)> Frames(string name) =>
        [.. Longs(name, "times.bin").Chunk(2)
            .Zip(Truth(name, "frames.bin").Chunk(Width * Height), (time, samples) => (time[0], time[1], samples))];

    /// <summary>An edge at the start and the end of each exposure.</summary>
    public List<Trigger> Triggers(string name) =>
    [
        .. Frames(name).SelectMany(frame =>
            new Trigger[] { new(frame.TimeUs - frame.ExposureUs / 2, 0, true),
                new(frame.TimeUs + frame.ExposureUs / 2, 0, false) }),
    ];

    public void Dispose() => _scratch.Dispose();

    private long[] Longs(string name, string file) => MemoryMarshal.Cast<byte, long>(Truth(name, file).AsSpan()).ToArray();

    private byte[] Truth(string name, string file) => File.ReadAllBytes(this[$"{name.Split('/')[0]}/{file}"]);

    private string Locate(string name, string size)
    {
        string[] parts = name.Split('/', 2);
        return Path.Combine(_folders.GetOrAdd(parts[0], script => new(() => Write(script))).Value, size, parts[1]);
    }

    private string Write(string script)
    {
        Requires.Python(Modules[script] + ", importlib, os", $"""
            sys.dont_write_bytecode = True
            sys.path.insert(0, sys.argv[1])
            from scene import Scene
            for size, scene in ('full', Scene({Width}, {Height}, 3000)), ('tiny', Scene(8, 6, 40)):
                os.makedirs(os.path.join(sys.argv[2], size))
                os.chdir(os.path.join(sys.argv[2], size))
                scene.save_truth()
                importlib.import_module(sys.argv[3]).write(scene)
            """, Path.Combine(Requires.RepositoryRoot, "tests/Evlume.IO.Tests/Binary/Writers"), _scratch[script], script);
        return _scratch[script];
    }
}
