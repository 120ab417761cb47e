using CsCheck;
using Evlume.IO.Brackets;

namespace Evlume.IO.Tests.Brackets;

public sealed class ExposureTimeTests : IDisposable
{
    private static readonly string[] Pictures = ["shots/1.png", "shots/11.png", "shots/my shot.png"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("1/250\n1/2\n2")]
    [InlineData("# my bracket\r\n\r\n0,004\r\n0,5\r\n2,0\r\n")]
    [InlineData("4 ms\n1 / 2 s # tripod\n2\"")]
    [InlineData("Exposure (ms)\n4\n500\n2e3")]
    [InlineData("file;seconds\n\"my shot.png\";2\n11.PNG;0,5\n1.png;1/250\n;")]
    [InlineData("0.5 11.png\n0.004,1.png\n2\tmy shot.png")]
    public void Times_are_read_however_they_are_written(string text) =>
        Assert.Equal([0.004, 0.5, 2], Read(text), (a, b) => Math.Abs(a / b - 1) < 1e-12);

    [Theory]
    [InlineData("1/250\n1/2", "2 times for 3 pictures")]
    [InlineData("1/250\n02-Jan\n2", "line 2")]
    [InlineData("1/250\n1/2/2026\n2", "line 2")]
    [InlineData("1/0\n1\n2", "line 1")]
    [InlineData("1/1,000\n1\n2", "line 1")]
    [InlineData("-1\n1\n2", "line 1")]
    [InlineData("1.png 1\n11.png 2\nother.png 4", "line 3")]
    [InlineData("1.png 1\n11.png 2\n11.png 4", "2 times for 11.png")]
    public void A_doubtful_list_is_refused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<EvlumeException>(() => Read(text)).Message);

    [Theory, InlineData("jpg"), InlineData("png"), InlineData("tif")]
    public void Exif_that_Pillow_wrote_gives_the_times_at_one_aperture_and_sensitivity(string extension)
    {
        Requires.Python("numpy, PIL.Image, PIL.TiffImagePlugin", """
            for name, speed, iso, stop, light in (("2", 250, 100, 4, 1), ("10", 125, 400, 8, 2)):
                exif = PIL.Image.Exif()
                ratio = PIL.TiffImagePlugin.IFDRational
                exif[0x8769] = {0x829A: ratio(1, speed), 0x8827: iso, 0x829D: ratio(stop, 1)}
                ramp = numpy.tile(numpy.arange(128, dtype="u1") * light, (32, 1))
                PIL.Image.fromarray(ramp).save(f"{sys.argv[1]}/{name}.{sys.argv[2]}", exif=exif.tobytes())
            """, _scratch.Folder, extension);
        var bracket = BracketFolder.Read(_scratch.Folder, cancellation: TestContext.Current.CancellationToken);

        Assert.Equal([0.004, 0.008], bracket.Shots.Select(shot => shot.Seconds));

        byte[] file = File.ReadAllBytes(_scratch[$"2.{extension}"]);
        Gen.Select(Gen.Int[2, 150], Gen.Byte, Gen.Int[0, file.Length]).Sample(
            (at, value, length) =>
                !(Exif.Read(((byte[])[.. file[..at], value, .. file[(at + 1)..]]).AsSpan(0, length)).Seconds <= 0),
            seed: "0000000000a1", iter: 500, threads: 1);
    }

    private double[] Read(string text)
    {
        File.WriteAllText(_scratch["times.txt"], text);
        return ShutterTimes.Read(_scratch["times.txt"], Pictures);
    }
}
