using Evlume.IO.Hdf5;
using Evlume.IO.Hdf5.Filters;
using Evlume.IO.Mat;

namespace Evlume.IO.Tests.Binary;

/// <summary>Seeded damage to a file of each kind ends in a result or a clear error.</summary>
public sealed class MutantTests(SceneFiles files) : IDisposable
{
    private const int Rounds = 100;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("cameras/evt2.raw"), InlineData("cameras/evt21-little.raw"), InlineData("cameras/evt3.raw")]
    [InlineData("cameras/scene_cd.dat"), InlineData("cameras/rolling-unnamed.aedat"), InlineData("cameras/v31.aedat")]
    [InlineData("ros1/none.bag.active"), InlineData("ros1/lz4.bag"), InlineData("ros1/bz2.bag", 25), InlineData("ros1/dv.bag")]
    [InlineData("ros1/compressed-mosaic.bag"), InlineData("ros1/mono.bag"), InlineData("ros1/libcaer_cmp.bag")]
    [InlineData("ros2/unchunked.mcap"), InlineData("ros2/zstd.mcap"), InlineData("ros2/zstd-messages.db3")]
    [InlineData("arrays/paper-v6.mat"), InlineData("arrays/edi-v6.mat"), InlineData("arrays/edi-v7.mat")]
    [InlineData("arrays/ecf.hdf5"), InlineData("arrays/v2e.h5")]
    [InlineData("arrays/event_utils.h5"), InlineData("arrays/edi-v73.mat")]
    public void Of_a_recording(string name, int rounds = Rounds) => Mutation.OfRecording(Copy(files.Tiny(name)), rounds);

    [Fact]
    public void Of_a_bags_metadata()
    {
        File.Copy(files.Tiny("ros2/plain.mcap"), _scratch["run_0.mcap"]);

        Mutation.OfRecording(Copy(files.Tiny("ros2/split-mcap/metadata.yaml")), Rounds, _scratch.Folder);
    }

    [Fact]
    public void Of_a_reference()
    {
        string path = Copy(files.Tiny("arrays/paper-v6.mat"));

        Mutation.Of(path, Rounds, () => _ = MatReference.Read(path).ToList());
    }

    [Fact]
    public void Of_a_video()
    {
        string path = Copy(Path.Combine(Requires.RepositoryRoot, "tests/Evlume.IO.Tests/Hdf5/Samples/video-v1.h5"));

        Mutation.Of(path, Rounds, () => _ = Hdf5ImageReader.Read(path).ToList());
    }

    // In a file, the guard around PureHDF would hide a crash of these.
    [Theory]
    [InlineData("dsec/blosclz-2.h5", "events/x", "blosc"), InlineData("dsec/lz4-1.h5", "events/x", "blosc")]
    [InlineData("dsec/zstd-1.h5", "events/x", "blosc"), InlineData("m3ed.h5", "prophesee/left/t", "lzf")]
    [InlineData("ecf.hdf5", "CD/events", "ecf")]
    public void Of_a_compressed_chunk(string name, string dataset, string filterName)
    {
        string[] chunk = Requires.Python("h5py", """
            dataset = h5py.File(sys.argv[1])[sys.argv[2]]
            print(dataset.chunks[0] * dataset.dtype.itemsize, dataset.id.read_direct_chunk((0,))[1].hex())
            """, files[$"arrays/{name}"], dataset).Trim().Split(' ');
        var (filter, whole) = (DecodingFilter.All.Single(filter => filter.Name == filterName), Convert.FromHexString(chunk[1]));
        Exception? Failure(byte[] packed) =>
            Record.Exception(() => filter.Filter(new(default, [], int.Parse(chunk[0], null), packed)));

        Assert.Null(Failure(whole));
        Assert.All(Enumerable.Range(0, 500).Select(seed => Failure(Mutation.Mutant(whole, seed))).OfType<Exception>(),
            failure => Assert.IsType<InvalidDataException>(failure));
    }

    private string Copy(string path)
    {
        File.Copy(path, _scratch[Path.GetFileName(path)]);
        return _scratch[Path.GetFileName(path)];
    }
}
