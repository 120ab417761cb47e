using System.Text.Json;
using Evlume.IO;
using Evlume.IO.Images.Png;
using Evlume.IO.Output;
using Evlume.Lab.Simulation;

namespace Evlume.Rig.Tests;

public sealed class ReferenceTests : IDisposable
{
    private static readonly SimulatedRig Rig = new()
    {
        Scale = 2.5,
        Field = 1.05,
        Degrees = 2,
        Wall = new(Wall.Paint(0.03, 4)),
        DurationUs = 267_000,
        Camera = SimulationOptions.Vga with { FrameRate = 15, ExposureUs = 2000 },
    };

    private readonly Scratch _scratch = new();

    public ReferenceTests() => Tools.RequireOpenCv();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("reference.npy", false)]
    [InlineData("reference", true)]
    public void The_reference_is_the_true_scene_in_the_unit_and_on_the_grid_of_a_reconstruction(string name, bool isSrgb)
    {
        var rig = Rig with { Camera = Rig.Camera with { Response = isSrgb ? ResponseCurve.Srgb : null } };
        var recording = rig.Record();
        long[] times = [.. recording.ReadFrames().Select(frame => frame.TimeUs)];
        using (var truth = new OutputTarget(_scratch["truth.npy"], OutputFormat.Npy).Open(TestContext.Current.CancellationToken))
        {
            Array.ForEach(times, timeUs => truth.Write(timeUs, rig.EventCamera.Truth(timeUs)));
            truth.Complete();
        }

        var outcome = Reference(recording.SaveAs(_scratch["recording"]), Bracket(rig), name).Succeeded();
        var scores = Tools.Evlume("evaluate", _scratch["truth.npy"], "--reference", _scratch[name], "--json").Succeeded();

        Assert.Equal(isSrgb, outcome.Error.Contains("not linear", StringComparison.Ordinal));
        using var json = JsonDocument.Parse(scores.Output);
        Assert.Equal(times.Length, json.RootElement.GetProperty("frames").GetArrayLength());
        Measured.AtMost(-40, -json.RootElement.GetProperty("mean").GetProperty("psnr").GetDouble(),
            "error against the true scene in dB");
    }

    [Fact]
    public void Highlights_are_kept_and_what_the_bracket_did_not_see_is_masked()
    {
        ProfileFile.Save(new() { Alignment = new() { Homography = Rig.Geometry.Homography.ToArray() } }, _scratch["rig.json"]);

        Tools.Rig(
            "reference", Rig.Record().SaveAs(_scratch["recording"]), "--bracket", Bracket(Rig), "--profile", _scratch["rig.json"],
            "--grid", "frames", "-o", _scratch["reference.npy"]).Succeeded();

        const string Script =
            "a = numpy.load(sys.argv[1]); print(a.shape, 0.02 < numpy.isnan(a).mean() < 0.25, 2 < numpy.nanmax(a) < 4.4)";
        Assert.Equal("(4, 240, 320) True True", Requires.Python("numpy", Script, _scratch["reference.npy"]).Trim());
    }

    [Fact]
    public void A_bracket_of_another_scene_is_refused_and_leaves_no_file()
    {
        string bracket = Bracket(Rig with { Wall = new(Wall.Paint(0.03, 4, seed: 1)) });

        Reference(Rig.Record().SaveAs(_scratch["recording"]), bracket, "reference.npy").Failed(1, "no overlap");

        Assert.Empty(Directory.GetFiles(_scratch.Folder));
    }

    [Fact]
    public void A_missing_native_library_is_named()
    {
        // A copy of the tool without its runtimes folder.
        foreach (string file in Directory.GetFiles(AppContext.BaseDirectory))
            File.Copy(file, _scratch[Path.GetFileName(file)]);

        var outcome = ChildProcess.Run(
            Requires.Program("dotnet"),
            [_scratch["Evlume.Rig.dll"], "calibrate", "in", "--board", "9x6", "--square", "0.03", "-o", _scratch["out.yaml"]]);

        outcome.Failed(1, "OpenCV's native library");
        Assert.DoesNotContain("   at ", outcome.Error);
    }

    private Outcome Reference(string recording, string bracket, string name) => Tools.Rig(
        ["reference", recording, "--bracket", bracket, "--homography",
            string.Join(',', Rig.Geometry.Homography.ToArray()), "-o", _scratch[name]]);

    /// <summary>Eight pictures a stop apart, from where the frame camera starts.</summary>
    private string Bracket(SimulatedRig rig)
    {
        string folder = Directory.CreateDirectory(_scratch["bracket"]).FullName;
        var scene = rig.FrameCamera.Truth(0);
        double[] gains = [.. Enumerable.Range(-4, 8).Select(stop => double.Exp2(stop))];
        foreach (var (index, gain) in gains.Index())
        {
            var still = new FormulaScene(scene.Width, scene.Height, 100_000, (x, y, _) => gain * scene.Values[y * scene.Width + x]);
            using var file = File.Create(Path.Combine(folder, $"{index}.png"));
            PngEncoder.Write(file,
                new SimulatedRecording(still, rig.Camera with { Seed = index, ExposureUs = 0 }).ReadFrames().First());
        }
        File.WriteAllLines(Path.Combine(folder, "times.txt"), gains.Select(gain => $"{gain * 0.007}"));
        return folder;
    }
}
