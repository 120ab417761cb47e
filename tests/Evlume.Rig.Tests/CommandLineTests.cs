using Evlume.IO;
using Evlume.IO.Images;
using Evlume.IO.Rigs;

namespace Evlume.Rig.Tests;

/// <summary>The rig options of <c>evlume</c>, as a user gives them.</summary>
public sealed class CommandLineTests : IDisposable
{
    private static readonly SimulatedRig Rig = new() { Scale = 4, Field = 0.85, Degrees = 2, DurationUs = 400_000 };
    private static readonly Lazy<MemoryRecording> Recorded = new(Rig.Record);

    private readonly Scratch _scratch = new();

    private string Input => field ??= Recorded.Value.SaveAs(_scratch["rig.aedat4"]);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_profile_keeps_the_registration_and_an_overlay_shows_it()
    {
        Tools.Evlume("calibrate", Input, "--register", "auto", "-o", _scratch["profile.json"], "--overlay", _scratch["overlay.png"])
            .Succeeded();
        var fromProfile = Reconstruct("profile.npy", "--profile", _scratch["profile.json"]).Succeeded();
        Reconstruct("direct.npy", "--register", "auto").Succeeded();

        Assert.DoesNotContain("Registered", fromProfile.Error);
        Assert.Equal(File.ReadAllBytes(_scratch["direct.npy"]), File.ReadAllBytes(_scratch["profile.npy"]));
        float[][] pixels = [.. ImageFile.ReadRaster(_scratch["overlay.png"]).Values.Chunk(3)];
        Assert.InRange(pixels.Count(rgb => rgb[0] > rgb[2] + 0.2) / (double)pixels.Length, 0.02, 0.2);
        Assert.InRange(pixels.Count(rgb => rgb[2] > rgb[0] + 0.2) / (double)pixels.Length, 0.02, 0.2);
    }

    [Theory]
    [InlineData("events", "96, 128)")]
    [InlineData("frames", "384, 512)")]
    public void A_calibration_lines_the_cameras_up_on_either_grid(string grid, string shape)
    {
        // At a depth of 2 m, a baseline of 10 cm moves the view by 5 event pixels, which the principal point takes back.
        Lens onEvents = new() { Fx = 100, Fy = 100, Cx = 58.5, Cy = 47.5 };
        Lens onFrames = new() { Fx = 400 / 0.85, Fy = 400 / 0.85, Cx = 255.5, Cy = 191.5 };
        var pose = new Pose(BlinkingBoard.Turn(double.DegreesToRadians(-2))) * new Pose(Matrix3.Identity, -0.1);
        using (var writer = File.CreateText(_scratch["camchain.yaml"]))
        {
            Camchain.Write(
                writer, new("", onEvents with { Distortion = new double[4] }, Rig.Events, Pose.Identity),
                new("", onFrames with { Distortion = new double[4] }, Rig.Frames, pose));
        }

        var outcome = Reconstruct("out.npy", "--rig", _scratch["camchain.yaml"], "--depth", "2", "--grid", grid, "--method", "cf");


        Assert.Matches(@"R² 0\.[89]", outcome.Succeeded().Error);
        Assert.Contains(shape, File.ReadLines(_scratch["out.npy"]).First());
    }

    [Theory]
    [InlineData(1, "pass --register auto")]
    [InlineData(1, "no overlap", "--homography", "4,0,9000,0,4,0,0,0,1")]
    [InlineData(1, "does not exist", "--rig", "missing.yaml")]
    [InlineData(1, "fewer than 3 trigger pulses", "--register", "auto", "--sync", "triggers")]
    [InlineData(2, "give it with --rig", "--depth", "3")]
    [InlineData(2, "--depth cannot be", "--rig", "any.yaml", "--depth", "1,5")]
    [InlineData(2, "two different names", "--rig", "any.yaml", "--rig-cameras", "cam0")]
    [InlineData(2, "go with --sync triggers", "--sync", "activity", "--trigger-edge", "rising")]
    public void A_mistake_gets_its_cure_and_leaves_no_output(int exitCode, string words, params string[] options)
    {
        Reconstruct("out.npy", options).Failed(exitCode, words);

        Assert.False(File.Exists(_scratch["out.npy"]));
    }

    [Fact]
    public void Separate_clocks_are_noticed_and_output_times_stay_on_the_frames_clock()
    {
        string input = (Rig with { Scale = 1, OffsetUs = 60_000_000, DurationUs = 800_000 }).Record().SaveAs(_scratch["apart.h5"]);
        string[] command = ["reconstruct", input, "--at-frames", "--register", "auto", "-o", _scratch["out.npy"]];

        Tools.Evlume(command).Failed(1, "pass --sync auto");
        Tools.Evlume([.. command, "--sync", "auto"]).Succeeded();

        Assert.Equal(0.02, double.Parse(
            File.ReadLines(Directory.GetFiles(_scratch.Folder, "*times*").Single()).First(line => line[0] != '#'), null));
    }

    [Theory]
    [InlineData("--sync auto"), InlineData("--lag 7"), InlineData("--lag 7 --causal")]
    [InlineData("--lag 7 --grid frames --homography 1,0,0,0,1,0,0,0,1")]
    public void Clocks_that_are_lined_up_get_no_warning(string options)
    {
        var davis = (Rig with { Scale = 1, Field = 1, Degrees = 0, DurationUs = 800_000 }).Record();
        Event[] late = [.. davis.ReadBatches().SelectMany(batch => batch.ToArray()).Select(e => e with { TimeUs = e.TimeUs + 7_000_000 })];
        string input = new MemoryRecording(davis.Info, late, [.. davis.ReadFrames()]).SaveAs(_scratch["late.h5"]);
        string[] command = ["reconstruct", input, "--at-frames", "-o", _scratch["out.npy"]];

        var refused = Tools.Evlume(command);
        var lined = Tools.Evlume([.. command, .. options.Split(' ')]).Succeeded();

        refused.Failed(1, "pass --sync auto");
        Assert.Single(refused.Error.Split('\n'), line => line.Contains("never meet"));
        Assert.DoesNotContain("never meet", lined.Error);
        Assert.Matches(@"R² 0\.[89]", lined.Error);
    }

    [Fact]
    public void Hot_pixels_stay_with_the_grid_that_they_were_named_on()
    {
        IReadOnlyList<Pixel>? Calibrated(string name, params string[] options)
        {
            Tools.Evlume(["calibrate", Input, "-o", _scratch[name], .. options]).Succeeded();
            return ProfileFile.Load(_scratch[name]).HotPixels;
        }

        Assert.Equal([new(30, 20)], Calibrated("events.json", "--register", "auto", "--hot-pixels", "30:20"));
        Assert.Equal([], Calibrated("frames.json", "--profile", _scratch["events.json"], "--grid", "frames"));
        Assert.Equal([], Calibrated("typed.json", "--profile", _scratch["frames.json"], "--hot-pixels", "30:20"));

        // This one lies outside the event sensor.
        var onFrames = ProfileFile.Load(_scratch["frames.json"]) with { HotPixels = [new(400, 300)] };
        ProfileFile.Save(onFrames, _scratch["edited.json"]);
        Assert.Equal([new(400, 300)], Calibrated("same.json", "--profile", _scratch["edited.json"]));
        Assert.DoesNotContain(new(400, 300), Calibrated("back.json", "--profile", _scratch["edited.json"], "--grid", "events")!);
    }

    [Fact]
    public void An_overlay_never_replaces_an_input_frame()
    {
        string input = Rig.EventCamera.SaveAs(_scratch["davis"]);
        string frame = Directory.GetFiles(Path.Combine(input, "images"))[0];
        byte[] before = File.ReadAllBytes(frame);

        Tools.Evlume("calibrate", input, "--overlay", frame, "--force").Failed(1, "is part of the input");

        Assert.Equal(before, File.ReadAllBytes(frame));
    }

    [Fact]
    public void One_sensor_with_its_own_frames_is_left_as_it_is()
    {
        var davis = Rig.EventCamera;

        Assert.Equal(new(davis, null), RigAligner.Align(davis, new()));
    }

    private Outcome Reconstruct(string name, params string[] options) =>
        Tools.Evlume(["reconstruct", Input, "--fps", "10", "-o", _scratch[name], .. options]);
}
