using Evlume.IO.Tests.Binary;

namespace Evlume.IO.Tests.Ros;

public sealed class BagImageTests(SceneFiles files)
{
    [Theory]
    [InlineData("mono8", 1), InlineData("mono16", 1), InlineData("8UC1", 1)]
    [InlineData("16SC1", 1), InlineData("32SC1", 1), InlineData("32FC1", 1)]
    [InlineData("rgb8", 3), InlineData("bgr8", 3), InlineData("rgba8", 3), InlineData("bgra8", 3), InlineData("bgr16", 3)]
    [InlineData("rgba16", 3), InlineData("8UC3", 3), InlineData("64FC3", 3), InlineData("png", 3)]
    public void Every_encoding_gives_the_same_picture(string encoding, int channels)
    {
        var frame = Picture(encoding);

        Assert.Equal((4, 2, channels), (frame.Width, frame.Height, frame.Channels));
        Assert.Equal(
            Enumerable.Range(0, 8 * channels).Select(i => 30.0 / channels * i),
            frame.Samples.ToArray().Select(sample => Math.Round(255.0 * sample / frame.FullScale, 1)));
    }

    [Theory, InlineData("yuv422"), InlineData("yuv422_yuy2")]
    public void Yuv_is_converted_as_OpenCV_does(string encoding) =>
        Assert.Equal(
            File.ReadAllBytes(files.Tiny("ros1/yuv.bin")).Select(value => (ushort)value),
            Picture(encoding).Samples.ToArray(),
            (a, b) => Math.Abs(a - b) <= 1);

    [Fact]
    public void The_event_cameras_own_mosaic_is_kept_and_named() =>
        Assert.Equal(BayerPattern.Gbrg, Stored.Read(files.Tiny("ros1/compressed-mosaic.bag")).Bayer);

    [Fact]
    public void Another_cameras_mosaic_becomes_colour() =>
        Assert.Equal(Enumerable.Repeat<ushort[]>([10, 20, 30], 8), Picture("bayer_grbg8").Samples.ToArray().Chunk(3));

    [Fact]
    public void An_unknown_encoding_is_named() =>
        Assert.Contains("nv21", Assert.Throws<EvlumeException>(() => Picture("nv21")).Message);

    private Frame Picture(string topic) =>
        Assert.Single(Stored.Read(files.Tiny("ros1/encodings.bag"), new() { FrameTopic = topic }).Frames);
}
