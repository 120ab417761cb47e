using Evlume.IO.Mat;
using Evlume.IO.Tests.Binary;

namespace Evlume.IO.Tests.Mat;

public sealed class MatTests(SceneFiles files)
{
    private static readonly Lazy<string> MatlabsOwn = new(() =>
        Requires.Python("os, scipy", "print(os.path.dirname(scipy.__file__))").Trim() + "/io/matlab/tests/data");

    [Theory, InlineData("arrays/paper-v7.mat"), InlineData("arrays/paper-v73.mat")]
    public void The_threshold_and_confidences_are_stated_with_their_dark_level(string name)
    {
        using var recording = Recording.Open(files[name]);

        Assert.Equal(new() { OnThreshold = 0.1, OffThreshold = 0.1, DarkLevel = 1, FrameNoise = 0.025 }, recording.Info.Stated);
        var response = recording.Info.Response!;
        Assert.Equal((0.25, 1), (response.Weight(0), response.Weight(1)));
        Assert.Equal(0.3, response.Irradiance(0.3), 12);
    }

    [Theory, InlineData("arrays/paper-v6.mat"), InlineData("arrays/paper-v7.mat"), InlineData("arrays/paper-v73.mat")]
    public void The_reference_streams_as_RGB_with_white_at_1(string name)
    {
        var (frames, images) = (files.Frames(name), MatReference.Read(files[name]).ToList());

        Assert.Equal(frames.Select(frame => frame.TimeUs), images.Select(image => image.TimeUs));
        Assert.Equal(frames.Select(frame => frame.TimeUs), MatReference.ReadTimes(files[name]));
        foreach (var (frame, (_, image)) in frames.Zip(images))
        {
            Assert.Equal((SceneFiles.Width, SceneFiles.Height, 3), (image.Width, image.Height, image.Channels));
            Assert.True(frame.Samples.SelectMany(grey => new[] { grey, grey / 2, 255 - grey }).Select(level => level / 255f)
                .SequenceEqual(image.Values));
        }
    }

    [Fact]
    public void A_file_without_a_reference_says_so()
    {
        Assert.True(MatReference.IsIn(files["arrays/paper-v73.mat"]));
        Assert.False(MatReference.IsIn(files["arrays/edi-v7.mat"]));
        Assert.False(MatReference.IsIn(files["arrays/v2e.h5"]));
    }

    // SciPy ships files that MATLAB itself wrote: big-endian, compressed, and with doubles stored as bytes.
    [Theory, InlineData("6.1_SOL2"), InlineData("6.5.1_GLNX86"), InlineData("7.4_GLNX86")]
    public void MATLABs_own_version_5_files_are_read(string release)
    {
        using MatFile stack = Open($"test3dmatrix_{release}"), nested = Open($"teststructnest_{release}"),
            cell = Open($"testcell_{release}");

        Assert.Equal([2, 3, 4], stack.Find("test3dmatrix")!.Shape);
        Assert.Equal([7, 8, 9, 10, 11, 12], stack.Read<int>(stack.Find("test3dmatrix")!, slice: 1));
        Assert.Equal([1.0], nested.Numbers("teststructnest.one"));
        var contents = cell.Cells("testcell").Select(array => array is null ? null : cell.Read<int>(array));
        Assert.Equal([null, [1], [1, 2], [1, 2, 3]], contents);
    }

    [Fact]
    public void MATLABs_own_version_73_file_is_read()
    {
        using var file = Open("testhdf5_7.4_GLNX86");

        Assert.Equal([1, 9], file.Find("testdouble")!.Shape);
        Assert.Equal(Math.PI, file.Numbers("testdouble")[4], 12);
    }

    private static MatFile Open(string name)
    {
        string path = $"{MatlabsOwn.Value}/{name}.mat";
        if (!File.Exists(path))
            Requires.Missing("SciPy's test data");
        return MatFile.Open(path);
    }
}
