using System.Globalization;
using System.Text.RegularExpressions;
using Evlume.IO;
using Evlume.IO.Images;
using Evlume.Lab.Demo;

namespace Evlume.Cli.Tests;

public sealed partial class DemoCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_demo_beats_the_frames_and_replaces_only_its_own_files()
    {
        string[] own = ["before-after.png", "demo.aedat4", "slow-motion.png"];
        foreach (string name in own.Append("notes.txt"))
            File.WriteAllText(_scratch[name], "earlier");

        string report = Cli.Succeed("demo", "-o", _scratch.Folder).Output;

        double[] psnr = [.. Decibels().Matches(report).Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture))];
        Assert.InRange(psnr[1] - psnr[0], 8, 40);
        Assert.Equal(
            own.Append("notes.txt").Order(), Directory.GetFileSystemEntries(_scratch.Folder).Select(Path.GetFileName).Order());
        Assert.Equal("earlier", File.ReadAllText(_scratch["notes.txt"]));
        Assert.Equal(964, ImageFile.ReadRaster(_scratch["before-after.png"]).Width);
        using var recording = Recording.Open(_scratch["demo.aedat4"]);
        Assert.Equal(10, recording.ReadFrames().Count());

        // Pillow finds the still picture in the animation, at its moment.
        Assert.Equal($"{DemoFilm.TimesUs.Length} 40 True", Requires.Python("PIL.Image", """
            still, movie = PIL.Image.open(sys.argv[1]), PIL.Image.open(sys.argv[2])
            movie.seek(int(sys.argv[3]))
            print(movie.n_frames, int(movie.info["duration"]), movie.tobytes() == still.tobytes())
            """, _scratch[own[0]], _scratch[own[2]], $"{Array.IndexOf(DemoFilm.TimesUs, DemoFilm.StillUs)}").Trim());
    }

    [GeneratedRegex(@"[0-9.]+(?= dB)")]
    private static partial Regex Decibels();
}
