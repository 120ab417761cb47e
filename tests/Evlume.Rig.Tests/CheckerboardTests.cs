using Evlume.IO.Rigs;
using Evlume.Lab.Simulation;
using Evlume.Rig.Checkerboards;
using Pose = Evlume.Rigs.Pose;

namespace Evlume.Rig.Tests;

public sealed class CheckerboardTests : IDisposable
{
    private static readonly RigCamera Events = new(
        "events", new() { Fx = 205, Fy = 206, Cx = 123, Cy = 88, Distortion = [-0.2, 0.07, 0.001, -0.001] },
        new(240, 180), Pose.Identity);

    private static readonly RigCamera Frames = new(
        "frames", new() { Fx = 380, Fy = 380, Cx = 236, Cy = 183, Distortion = [-0.08, 0.03, 0, 0] }, new(480, 360),
        new(BlinkingBoard.Yaw(0.03) * BlinkingBoard.Turn(0.02), -0.05, 0.002, 0.004));

    private readonly Scratch _scratch = new();

    public CheckerboardTests() => Tools.RequireOpenCv();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_blinking_board_gives_a_camchain_that_the_rig_option_reads()
    {
        var outcome = Calibrate(Record(BlinkingBoard.Poses(10), offsetUs: 7_030_000), "7x5", "--sync", "auto").Succeeded();

        var (events, frames) = new RigFile([_scratch["camchain.yaml"]]).Choose(Events.Size!.Value, Frames.Size!.Value);
        double[] ratios = [events!.Lens.Fx / 205, events.Lens.Fy / 206, frames!.Lens.Fx / 380, frames.Lens.Fy / 380];
        Measured.AtMost(1, 100 * ratios.Max(ratio => Math.Abs(ratio - 1)), "worst focal length error in percent");
        Measured.AtMost(1, 1000 * Math.Abs(frames.Pose!.Value.X + 0.05), "baseline error in millimetres");
        double[] errors = [.. outcome.Output.Split(' ', '\n').Zip(outcome.Output.Split(' ', '\n').Skip(1))
            .Where(words => words.Second.Trim() == "px").Select(words => double.Parse(words.First, null))];
        Assert.Equal(3, errors.Length);
        Measured.AtMost(0.5, errors.Max(), "worst reported reprojection error in pixels");

        var (truth, found) = (Geometry(Events, Frames), Geometry(events, frames));
        Position[] inner = [new(50, 40), new(190, 40), new(120, 90), new(50, 140), new(190, 140)];
        Measured.AtMost(0.3, inner.Max(pixel => found.ToEvent(truth.ToFrame(pixel)).DistanceTo(pixel)),
            "worst mapping error at 0.5 m in pixels");

        static RigGeometry Geometry(RigCamera e, RigCamera f) =>
            new(e.Size!.Value, f.Size!.Value, e.HomographyTo(f, 0.5), e.Lens, f.Lens);
    }

    [Fact]
    public void Too_few_views_or_the_wrong_board_are_refused_and_leave_no_file()
    {
        string recording = Record(BlinkingBoard.Poses(2));

        Calibrate(recording).Failed(1, "in 2 distinct poses");
        Calibrate(recording, "8x6").Failed(1, "inner corners, not squares");
        Calibrate(recording, "6x6").Failed(2, "--board");
        Assert.False(File.Exists(_scratch["camchain.yaml"]));
    }

    [Fact]
    public void Parallel_views_are_refused() =>
        Assert.Contains("tilt", Assert.Throws<EvlumeException>(() => Solve(Project(BlinkingBoard.Poses(8, tiltDegrees: 2)))).Message);

    [Fact]
    public void A_view_in_which_the_board_moved_is_dropped()
    {
        var views = Project(BlinkingBoard.Poses(7));
        views[4] = views[4] with { Events = [.. views[4].Events.Select(at => at with { X = at.X + 4 })] };

        var result = Solve(views);

        Assert.Equal(6, result.Views);
        Assert.Equal(-0.05, result.Frames.Pose!.Value.X, 1e-5);
    }

    private static StereoCalibration Solve(BoardView[] views) =>
        StereoCalibration.Solve(views, new(7, 5, BlinkingBoard.Square), Events.Size!.Value, Frames.Size!.Value);

    private static BoardView[] Project(Pose[] poses) =>
        [.. poses.Select(pose => new BoardView(Project(Events, pose), Project(Frames, pose)))];

    private static Position[] Project(RigCamera camera, Pose board) => [.. Enumerable.Range(0, 35).Select(i =>
    {
        var (_, x, y, z) = camera.Pose!.Value * board * new Pose(
            Matrix3.Identity, (i % 7 - 3) * BlinkingBoard.Square, (i / 7 - 2) * BlinkingBoard.Square);
        return new LensDistortion(camera.Lens).Distort(camera.Lens.CameraMatrix().Map(new(x / z, y / z)));
    })];

    private string Record(Pose[] poses, long offsetUs = 0)
    {
        var camera = SimulationOptions.Davis346 with { FrameRate = 15, ExposureUs = 4000, ThresholdMismatch = 0.12 };
        Event[] events = [.. new SimulatedRecording(new BlinkingBoard(Events, poses), camera with { StartUs = offsetUs })
            .ReadBatches().SelectMany(batch => batch.ToArray())];
        Frame[] frames = [.. new SimulatedRecording(new BlinkingBoard(Frames, poses), camera).ReadFrames()];
        return new MemoryRecording(new(240, 180), events, frames).SaveAs(_scratch["board.h5"]);
    }

    private Outcome Calibrate(string recording, string board = "7x5", params string[] more) =>
        Tools.Rig(["calibrate", recording, "--board", board, "--square", "0.03", "-o", _scratch["camchain.yaml"], .. more]);
}
