using System.Globalization;
using System.Text;
using Evlume.IO.Rigs;

namespace Evlume.Rig.Tests;

/// <summary>Python's OpenCV and PyYAML write the files, and OpenCV says where each event pixel must land.</summary>
public sealed class RigFileTests(RigFileTests.Written written) : IClassFixture<RigFileTests.Written>, IDisposable
{
    private static readonly GridSize Events = new(640, 480), Frames = new(1440, 1080);
    private static readonly string Sample = Tools.Sample("camchain.yaml");

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("radtan", "kalibr.yaml")]
    [InlineData("radtan", "kalibr-three.yaml")]
    [InlineData("fisheye", "kalibr-fisheye.yaml")]
    [InlineData("rational", "stereo.yml")]
    [InlineData("rational", "stereo.xml")]
    [InlineData("rational", "stereo.json")]
    [InlineData("rational", "intrinsics.yml", "extrinsics.yml")]
    [InlineData("fisheye", "dv.xml")]
    [InlineData("radtan", "right.yaml", "left.yaml")]
    [InlineData("rectified", "cam_to_cam.yaml")]
    public void Every_format_maps_pixels_as_OpenCV_does(string truth, params string[] files)
    {
        var (events, frames) = new RigFile([.. files.Select(written.Path)]).Choose(Events, Frames);

        string[] lines = File.ReadAllLines(written.Path(truth + ".txt"));
        Assert.NotEmpty(lines);
        foreach (double[] row in lines.Select(
            line => line.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture)).ToArray()))
        {
            var geometry = new RigGeometry(
                Events, Frames, events!.HomographyTo(frames!, row[0] > 0 ? row[0] : null), events.Lens, frames!.Lens);
            Position onEvents = new(row[1], row[2]), onFrames = new(row[3], row[4]);
            Assert.Equal(0, geometry.ToFrame(onEvents).DistanceTo(onFrames), 1e-3);
            Assert.Equal(0, geometry.ToEvent(onFrames).DistanceTo(onEvents), 1e-3);
        }
    }

    [Fact]
    public void Names_choose_among_cameras_of_one_size()
    {
        var (events, frames) = new RigFile([written.Path("cam_to_cam.yaml")]).Choose(Events, Frames, ("cam0", "cam1"));

        Assert.Equal(("cam0", "cam1", -0.12), (events!.Name, frames!.Name, frames.Lens.Distortion[0]));
    }

    [Fact]
    public void Cameras_of_one_size_are_told_apart_by_their_topics_or_not_at_all()
    {
        string text = File.ReadAllText(Sample).Replace("[512, 384]", "[128, 96]");
        Assert.Equal("cam1", Read(text, new(128, 96)).Events!.Name);

        Assert.Contains("--rig-cameras",
            Assert.Throws<EvlumeException>(() => Read(text.Replace("/dvs", "/left"), new(128, 96))).Message);
    }

    [Fact]
    public void A_file_saved_on_Windows_reads_the_same()
    {
        File.WriteAllText(_scratch["windows.yaml"], File.ReadAllText(Sample).ReplaceLineEndings("\r\n"), Encoding.Unicode);

        var (events, frames) = new RigFile([_scratch["windows.yaml"]]).Choose(new(128, 96), new(512, 384));

        Assert.Equal((130.5, 250.25, 2e-3), (events!.Lens.Fy, frames!.Lens.Cx, events.Pose!.Value.Y));
    }

    [Theory]
    [InlineData("[130.0, 130.5, 65.0, 46.5]", "[130,0, 130,5, 65,0, 46,5]", "line 19")]
    [InlineData("[130.0, 130.5,", "[-130.0, 130.5,", "focal lengths")]
    [InlineData("0.06,", ".nan,", "not a number")]
    [InlineData("[-0.21, 0.06, 0.001, -0.002]", "[-0,21, 0,06, 0,001, -0,002]", "line 17")]
    [InlineData("radtan", "fov", "radial-tangential or equidistant")]
    [InlineData("pinhole", "omni", "pinhole-radtan")]
    [InlineData("[0.0, 1.0, 0.0,", "[0.0, 2.0, 0.0,", "not a rotation")]
    [InlineData("T_cn_cnm1", "T_cam_imu", "has no T_cn_cnm1")]
    [InlineData("[512, 384]", "[1024, 768]", "calibrate at those sizes")]
    [InlineData("cam1:", "cam0:", "twice")]
    [InlineData("cam1:", "cam1: [", "not valid YAML")]
    [InlineData("cam", "lens", "lists no camera")]
    public void A_faulty_file_is_refused_with_its_fault(string good, string bad, string words) =>
        Assert.Contains(words,
            Assert.Throws<EvlumeException>(() => Read(File.ReadAllText(Sample).Replace(good, bad), new(512, 384))).Message);

    [Fact]
    public void Endless_nesting_is_refused() =>
        Assert.Contains("nests more than", Assert.Throws<EvlumeException>(() => Read("a: " + new string('[', 5000), Frames)).Message);

    [Fact]
    public void What_a_lens_polynomial_would_fold_back_into_view_stays_outside()
    {
        var barrel = new LensDistortion(new() { Fx = 100, Fy = 100, Cx = 0, Cy = 0, Distortion = [-0.25, 0, 0, 0] });

        // The polynomial sends a radius of 2 to 0.
        Assert.True(double.IsNaN(barrel.Distort(new(200, 0)).X));
        Assert.Equal(75, barrel.Distort(new(100, 0)).X, 1e-9);
    }

    [Theory]
    [InlineData("2,0.5,-3,0,2,4,1e-4,0,1", false)]
    [InlineData("[2 0.5 -3; 0 2 4; 1e-4 0 1]", false)]
    [InlineData("[[ 2.   0.5 -3. ]\n [ 0.   2.   4. ]\n [ 1.e-04 0. 1. ]]\n", true)]
    [InlineData("# events to frames\r\n2;0,5;-3\r\n0;2;4\r\n0,0001;0;1\r\n", true)]
    [InlineData("{\"homography\": [[2, 0.5, -3], [0, 2, 4], [1e-4, 0, 1]], \"note\": 1}", true)]
    [InlineData("%YAML:1.0\n---\nH: !!opencv-matrix\n   rows: 3\n   cols: 3\n   dt: d\n   data: [ 2., 0.5, -3., 0., 2.,\n     4., 1.e-004, 0., 1. ]\n", true)]
    public void A_homography_reads_however_it_was_printed(string text, bool inFile)
    {
        File.WriteAllText(_scratch["h"], text);

        Assert.Equal(new(2, 0.5, -3, 0, 2, 4, 1e-4, 0, 1), HomographyText.Read(inFile ? _scratch["h"] : text));
    }

    [Theory]
    [InlineData("1,0,0,0,1,0", "has 6 numbers")]
    [InlineData("1,2,3,2,4,6,0,0,1", "cannot be inverted")]
    [InlineData("1,0,0,0,1,0,0,0,NaN", "neither a file nor numbers")]
    [InlineData("missing.txt", "neither a file nor numbers")]
    public void A_faulty_homography_is_refused(string text, string words) =>
        Assert.Contains(words, Assert.Throws<EvlumeException>(() => HomographyText.Read(text)).Message);

    private (RigCamera? Events, RigCamera? Frames) Read(string text, GridSize frames)
    {
        File.WriteAllText(_scratch["rig.yaml"], text);
        return new RigFile([_scratch["rig.yaml"]]).Choose(new(128, 96), frames);
    }

    /// <summary>Runs the script once, for the first test that needs it.</summary>
    public sealed class Written : IDisposable
    {
        private readonly Scratch _folder = new();
        private string? _printed;

        public string Path(string name)
        {
            _printed ??= Requires.Python("cv2, numpy, yaml", File.ReadAllText(Tools.Sample("write_calibrations.py")), _folder.Folder);
            return _folder[name];
        }

        public void Dispose() => _folder.Dispose();
    }
}
