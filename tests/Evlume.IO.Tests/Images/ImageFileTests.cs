using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics.Tensors;
using System.Text;
using CsCheck;
using Evlume.IO.Images;
using Evlume.IO.Images.Exr;
using Evlume.IO.Images.Png;
using Evlume.IO.Images.Tiff;

namespace Evlume.IO.Tests.Images;

public sealed class ImageFileTests
{
    [Fact]
    public void Images_from_other_programs_give_their_values()
    {
        Assert.True(ForeignImages.All.Count > 40);
        Assert.All(ForeignImages.All, sample =>
        {
            // JPEG decoders may round differently.
            float tolerance = sample.Name.EndsWith(".jpg", StringComparison.Ordinal) ? 4 / 255f : 1e-7f;
            float[] values = ImageFile.ReadRaster(sample.Bytes, sample.Name).Values;
            Assert.Equal(sample.Expected.Length, values.Length);
            Assert.InRange(values.Zip(sample.Expected, (a, b) => Math.Abs(a - b)).Max(), 0, tolerance);
        });
    }

    [Fact]
    public void Hdr_photographs_read_as_in_OpenCV()
    {
        string[] photos =
            [.. Directory.GetFiles(Requires.Shared("data/hdr-photos")).Where(path => Path.GetExtension(path) is ".hdr" or ".exr")];
        using var scratch = new Scratch();
        Requires.Python("cv2, os", """
            os.environ["OPENCV_IO_ENABLE_OPENEXR"] = "1"
            for path in sys.argv[2:]:
                cv2.imread(path, cv2.IMREAD_UNCHANGED)[..., 2::-1].copy().tofile(os.path.join(sys.argv[1], os.path.basename(path)))
            """, [scratch.Folder, .. photos]);
        Assert.NotEmpty(photos);
        Assert.All(photos, path =>
            Assert.True(ForeignImages.ReadFloats(scratch[Path.GetFileName(path)]).AsSpan()
                .SequenceEqual(ImageFile.ReadRaster(path).Values)));
    }

    [Fact]
    public void What_is_written_reads_back() =>
        Gen.Select(Gen.Int[1, 70], Gen.Int[1, 9], Gen.Bool.Select(isGrey => isGrey ? 1 : 3), Gen.Int)
        .Sample((width, height, channels, seed) =>
        {
            var random = new Random(seed);
            var image = new Raster(width, height, channels);
            foreach (ref float value in image.Values.AsSpan())
                value = random.NextSingle();
            foreach (var (write, tolerance) in new (Action<Stream>, float)[]
            {
                (stream => PngEncoder.Write(stream, image), 0.501f / 255),
                (stream => PngEncoder.Write(stream, image, 16), 0.51f / 65535),
                (stream => ExrEncoder.Write(stream, image), 0),
                (stream => TiffEncoder.Write(stream, image), 0),
            })
            {
                using var stream = new MemoryStream();
                write(stream);
                var read = ImageFile.ReadRaster(stream.ToArray(), "image");
                Assert.Equal((width, height, channels), (read.Width, read.Height, read.Channels));
                TensorPrimitives.Subtract(read.Values, image.Values, read.Values);
                Assert.InRange(TensorPrimitives.MaxMagnitude(read.Values), -tolerance, tolerance);
            }
        }, seed: "0000000000a1", iter: 50, threads: 1);

    [Fact]
    public void Levels_are_clipped_and_NaN_is_black()
    {
        float[] values = [.. Enumerable.Repeat<float[]>([-1, float.NaN, 0.5f, 7, float.PositiveInfinity], 15).SelectMany(run => run)];
        var levels = new byte[values.Length];
        Quantiser.ToBytes(values, levels);
        Assert.All(levels.Chunk(5), run => Assert.Equal([0, 0, 128, 255, 255], run));
    }

    [Theory]
    [InlineData("P5\n# made by hand\n2 1\n1023\n\u0003\u00ff\0\n", 1023, 1023, 10)]
    [InlineData("P5\r\n2 1\r\n255\r\n\u0007\u0008", 255, 7, 8)]
    [InlineData("P5 2 1 255\r\n\u0008", 255, 10, 8)]
    public void A_frame_keeps_its_samples_and_full_scale(string file, int fullScale, ushort first, ushort second)
    {
        var frame = ImageFile.ReadFrame(Encoding.Latin1.GetBytes(file), "frame", timeUs: 5);
        Assert.Equal((fullScale, 5), (frame.FullScale, frame.TimeUs));
        Assert.Equal([first, second], frame.Samples.ToArray());
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("<html>", "is not a PNG")]
    [InlineData("P5 100000 100000 255 ", "past the limit")]
    [InlineData("P5 8000 8000 255 ", "ends early")]
    [InlineData("P2 1 1 9 10", "above the greatest value")]
    [InlineData("#?RADIANCE\n\n-Y 1 +X 1\nabcd", "floating-point")]
    public void A_bad_frame_is_named_with_its_fault(string file, string fault)
    {
        string message = Assert.Throws<EvlumeException>(() => ImageFile.ReadFrame(Encoding.Latin1.GetBytes(file), "a.img")).Message;
        Assert.StartsWith("a.img ", message);
        Assert.Contains(fault, message);
    }

    [Fact]
    public void A_cut_file_is_refused() => Assert.All(ForeignImages.All, sample =>
        Assert.Throws<EvlumeException>(() => ImageFile.ReadRaster(sample.Bytes.AsSpan(0, sample.Bytes.Length / 2), sample.Name)));

    [Fact]
    public void A_mutated_file_is_read_or_refused_and_never_crashes_or_takes_much_memory() => Assert.All(ForeignImages.All, sample =>
    {
        var random = new Random(7);
        for (int trial = 0; trial < 100; trial++)
        {
            byte[] bytes = [.. sample.Bytes];
            // Half of the trials aim at the header, where one byte changes the most.
            int reach = trial % 2 == 0 ? bytes.Length : Math.Min(bytes.Length, 400);
            for (int count = random.Next(1, 4); count > 0; count--)
                bytes[random.Next(reach)] = (byte)(random.Next(3) == 0 ? 255 * random.Next(2) : random.Next(256));
            if (PngDecoder.Recognises(bytes))
                MendChecksums(bytes.AsSpan(8));
            long allocated = GC.GetAllocatedBytesForCurrentThread();
            var failure = Record.Exception(() => ImageFile.ReadRaster(bytes, sample.Name));
            Assert.True(failure is null or EvlumeException, $"{sample.Name}, trial {trial}: {failure}");
            allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
            Assert.True(allocated < 1 << 27, $"{sample.Name}, trial {trial}: {allocated} bytes allocated");
        }
    });

    /// <summary>Lets damage past the checksums, to the code behind them.</summary>
    private static void MendChecksums(Span<byte> chunks)
    {
        while (chunks.Length >= 12 && BinaryPrimitives.ReadInt32BigEndian(chunks) is >= 0 and var length
            && length <= chunks.Length - 12)
        {
            BinaryPrimitives.WriteUInt32BigEndian(chunks[(8 + length)..], Crc32.HashToUInt32(chunks.Slice(4, 4 + length)));
            chunks = chunks[(12 + length)..];
        }
    }
}
