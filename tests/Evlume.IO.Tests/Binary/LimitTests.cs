using System.Text;

namespace Evlume.IO.Tests.Binary;

/// <summary>A size past a limit is refused before anything is allocated for it.</summary>
public sealed class LimitTests(SceneFiles files) : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("ros1/bz2.bag", "size=", 0, "limit")]
    [InlineData("ros1/none.bag", "\u0005\0\0\0mono8", -17, "limit")]
    [InlineData("ros2/unchunked.mcap", "\u0004\0\0\0ros2", -16, "limit")]
    [InlineData("cameras/v31.aedat", "END-HEADER\r\n", 16, "a packet claims")]
    [InlineData("arrays/paper-v6.mat", "\u0006\0\0\0events", -22, "as many numbers")]
    public void A_huge_length_in_a_header_is_refused(string name, string mark, int offset, string message)
    {
        byte[] bytes = File.ReadAllBytes(files.Tiny(name));
        int at = bytes.AsSpan().IndexOf(Encoding.ASCII.GetBytes(mark)) + mark.Length + offset;
        if (name.EndsWith("mcap", StringComparison.Ordinal))
            bytes[at - 1] = 6;
        BitConverter.GetBytes(2_000_000_000).CopyTo(bytes, at);
        File.WriteAllBytes(_scratch["huge"], bytes);

        AssertRefused(_scratch["huge"], message);
    }

    [Theory]
    [InlineData("f.create_dataset('events', (2**30, 4), 'f8', chunks=(2**26, 4))", "chunks of over 256 MiB")]
    [InlineData("f['events'] = [[1, 2, 3, 1]]; f['frame_ts'] = [1]; f.create_dataset('frame', (1, 60000, 60000), 'u1')",
        "past the limit")]
    [InlineData("f['events'] = [[1, 2, 3, 1]]; f['frame'] = [[[1]]]; f.create_dataset('frame_ts', (2**40,), 'u8', chunks=True)",
        "past the limit")]
    public void A_huge_data_set_is_refused(string contents, string message)
    {
        Requires.Python("h5py", $"with h5py.File(sys.argv[1], 'w') as f: {contents}", _scratch["huge"]);

        AssertRefused(_scratch["huge"], message);
    }

    private static void AssertRefused(string path, string message)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Contains(message, Assert.Throws<EvlumeException>(() => Stored.Read(path)).Message);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 8 << 20);
    }
}
