using Evlume.IO.Hdf5;
using Evlume.IO.Sequences;
using Evlume.Sequences;

namespace Evlume.IO.Tests.Sequences;

public sealed class ImageSequenceTests(ImageSequenceTests.Files files) : IClassFixture<ImageSequenceTests.Files>
{
    private const long UnixUs = 1_643_243_628_737_093;

    /// <summary>Twelve 5x4 images in many forms, written by NumPy and OpenCV. Sample i of image n has the level 10 n + i.</summary>
    public sealed class Files : IDisposable
    {
        private readonly Scratch _scratch = new();
        private bool _written;

        public string this[string name]
        {
            get
            {
                if (!_written)
                    Write();
                _written = true;
                return _scratch[name];
            }
        }

        public void Dispose() => _scratch.Dispose();

        private void Write() => Requires.Python("numpy, cv2, os", """
            os.chdir(sys.argv[1])
            grey, rgb = ((10 * numpy.arange(12)[:, None] + numpy.arange(20 * c)).reshape(12, 4, 5, c).astype("u1") for c in (1, 3))
            times = "".join(f"1643243628.{737093 + 1000 * n}000000000000\n" for n in range(12))
            for folder in "e2vid", "e2vid/events", "truth", "each", "mixed", "short", "falling", "listed", "recording", "empty":
                os.mkdir(folder)
            for name, array in dict(
                    half=(grey[..., 0] / 255).astype("f2"), bytes=grey, words=rgb.astype(">u2") * 257,
                    torch=rgb.transpose(0, 3, 1, 2) / 255,
                    fortran=numpy.asfortranarray(rgb / 255), one=rgb[11] / 255, flat=numpy.zeros(7), none=grey[:0]).items():
                numpy.save(name, array)
            for folder in "truth", "short", "falling":
                numpy.save(f"{folder}/frames", grey)
            for n in range(12):
                cv2.imwrite(f"e2vid/frame_{n}.png", grey[n])
                cv2.imwrite(f"listed/{11 - n}.png", grey[n])
                cv2.imwrite(f"recording/{11 - n}.png", grey[n])
                numpy.save(f"each/{n:03d}", rgb[n])
            for name in "mixed/a.png", "mixed/b.tif", "e2vid/events/events_0.png":
                cv2.imwrite(name, grey[0])
            for name, text in {"e2vid/timestamps.txt": times, "truth/times.txt": times, "half.times.txt": times,
                "e2vid/._frame_0.png": "",
                               "short/times.txt": "1\n2\n", "falling/times.txt": "1\n" * 11 + "0\n"}.items():
                open(name, "w").write(text)
            for folder in "listed", "recording":
                open(f"{folder}/images.txt", "w").writelines(f"{time} {11 - n}.png\n" for n, time in enumerate(times.split()))
            open("recording/events.txt", "w").writelines(f"{time} {n % 5} {n % 4} {n % 2}\n" for n, time in enumerate(times.split()))
            open("cut.npy", "wb").write(open("torch.npy", "rb").read()[:-9])
            """, _scratch.Folder);
    }

    private static void AssertImages(IImageSequence sequence, int channels, int[] places, int[] numbers) =>
        Assert.All(numbers.Zip(sequence.Read(places).ToArray().Append(null)), each =>
        {
            Assert.Equal((5, 4, channels), (each.Second!.Width, each.Second.Height, each.Second.Channels));
            Assert.All(each.Second.Values, (value, i) => Assert.Equal(10 * each.First + i, value * 255, 0.1));
        });

    [Theory]
    [InlineData("half.npy", 1, true), InlineData("bytes.npy", 1, false), InlineData("words.npy", 3, false)]
    [InlineData("torch.npy", 3, false), InlineData("fortran.npy", 3, false), InlineData("each", 3, false)]
    [InlineData("truth/frames.npy", 1, true), InlineData("truth", 1, true), InlineData("e2vid", 1, true)]
    [InlineData("listed", 1, true), InlineData("recording", 1, true)]
    public void Every_form_gives_the_same_images(string name, int channels, bool timed)
    {
        var sequence = ImageSequence.Open(files[name]);
        Assert.Equal(12, sequence.Count);
        Assert.Equal(timed ? Enumerable.Range(0, 12).Select(n => UnixUs + 1000 * n) : null, sequence.TimesUs);
        AssertImages(sequence, channels, [2, 10, 10, 11], [2, 10, 10, 11]);
    }

    [Theory, InlineData("one.npy", 3), InlineData("e2vid/frame_11.png", 1)]
    public void One_image_is_a_sequence_of_one(string name, int channels)
    {
        var sequence = ImageSequence.Open(files[name]);
        Assert.Equal((1, null), (sequence.Count, sequence.TimesUs));
        AssertImages(sequence, channels, [0], [11]);
    }

    [Fact]
    public void Our_hdf5_video_comes_back_with_its_times()
    {
        var source = ImageSequence.Open(files["truth"]);
        using (var writer = new Hdf5ImageWriter(files["video.h5"], replace: true))
        {
            foreach (var (time, image) in source.TimesUs!.Zip(source.Read(Enumerable.Range(0, 12))))
                writer.Write(time, image);
            writer.Complete();
        }

        var video = ImageSequence.Open(files["video.h5"]);
        Assert.Equal(source.TimesUs, video.TimesUs);
        AssertImages(video, 1, [3, 11], [3, 11]);
    }

    [Theory]
    [InlineData("flat.npy", "has shape (7)"), InlineData("none.npy", "no images"), InlineData("cut.npy", "cut off")]
    [InlineData("short", "lists 2 times but"), InlineData("falling", "Time 12 in"), InlineData("mixed", "both .png and .tif")]
    [InlineData("absent.npy", "does not exist"), InlineData("empty", "or a folder of images")]
    public void Faults_are_refused_on_opening(string name, string expected)
    {
        string path = files[name];
        Assert.Contains(expected, Assert.Throws<EvlumeException>(() => ImageSequence.Open(path)).Message);
    }

    [Fact]
    public void Names_are_ordered_by_their_numbers()
    {
        string[] names = ["9.05.png", "9.1.png", "9.25.png", "10.0.png", "a2_10.png", "a10_2.png", "frame_9.png", "frame_010.png"];
        Assert.Equal(names, names.Reverse().InNaturalOrder());
    }

    [Fact]
    public void Frames_come_as_light_at_the_first_exposure()
    {
        static Frame Exposed(long exposureUs) =>
            new(2, 1, 1, 100, new ushort[] { 50, 70 })
            { TimeUs = exposureUs, ExposureUs = exposureUs, Readings = new[] { Reading.Measured, Reading.Missing } };
        var frames = new FrameSequence("frames", [Exposed(10), Exposed(20)], ResponseCurve.Gamma(2));

        var light = frames.Read([1]).Single();

        Assert.Equal(0.125, light.Values[0], 1e-6);
        Assert.Equal(float.NaN, light.Values[1]);
        Assert.Equal(0.5, frames.Expose(light, 1).Values[0], 1e-6);
    }
}
