namespace Evlume.Cli.Tests;

/// <summary>The tool as a whole, on simulated and real recordings, scored by a script that shares no code with it.</summary>
public class QualityTargetTests
{
    [Theory, InlineData("smoother"), InlineData("akf")]
    public void Every_case_reaches_its_target(string method)
    {
        string script = Requires.Shared("tools/quality.py");
        Requires.Python("cv2, skimage", "");

        var run = ChildProcess.Run("/usr/bin/python3", ["-B", script, "--method", method, "--", "dotnet", Cli.Assembly]);

        Assert.True(run.ExitCode == 0, run.Output + run.Error);
    }

    [Theory]
    [InlineData("warehouse-hdr"), InlineData("plaza-blur"), InlineData("forest-ahdr")]
    [InlineData("room-still"), InlineData("venice-autoexp")]
    public void The_smoothers_uncertainty_covers_90_to_99_percent_of_its_errors(string name)
    {
        using var scratch = new Scratch();
        string scene = Requires.Shared($"data/scenes/{name}"), truth = Path.Combine(scene, "truth");
        Cli.Succeed("reconstruct", scene, "--times", Path.Combine(truth, "times.txt"), "--uncertainty", "-o", scratch["x.npy"]);

        string covered = Requires.Python("numpy", """
            image, deviation, truth = map(numpy.load, sys.argv[1:])
            print((abs(image - truth) <= 2 * deviation).mean())
            """, scratch["x.npy"], scratch["x.std.npy"], Path.Combine(truth, "frames.npy"));

        Assert.InRange(double.Parse(covered, System.Globalization.CultureInfo.InvariantCulture), 0.9, 0.99);
    }
}
