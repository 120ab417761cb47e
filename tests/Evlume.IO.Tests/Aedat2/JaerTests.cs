using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using Evlume.IO.Tests.Binary;

namespace Evlume.IO.Tests.Aedat2;

public sealed class JaerTests(SceneFiles files)
{
    [Fact]
    public void Data_that_starts_with_a_hash_is_data_and_the_signed_clock_wraps()
    {
        var stored = Read("DAVIS240C", (140u << 22 | 10 << 12 | 1 << 11, int.MaxValue), (0, int.MinValue + 10));

        Assert.Equal([new(int.MaxValue, 229, 39, true), new(int.MaxValue + 11L, 239, 179, false)], stored.Events);
    }

    [Theory]
    [InlineData("ch.unizh.ini.jaer.chip.retina.DVS128", 5u << 8 | 3 << 1, 124, 122)]
    [InlineData("DAVI346", 5u << 22 | 3 << 12 | 1 << 11, 3, 254)]
    [InlineData("Davis346red", 5u << 22 | 3 << 12 | 3 << 10, 342, 254)]
    public void The_chip_decides_the_address(string chip, uint address, ushort x, ushort y) =>
        Assert.Equal([new(7, x, y, true)], Read(chip, (address, 7)).Events);

    [Fact]
    public void A_region_of_interest_is_placed_on_the_sensor()
    {
        var frame = Stored.Read(files.Tiny("cameras/global.aedat")).Frames[0];

        Assert.Equal((240, 180, 17_750_000), (frame.Width, frame.Height, frame.TimeUs));
        Assert.Equal((40 + 3 * 5 + 7 / 2, Reading.Measured), (frame.Samples.Span[5 * 240 + 7], frame.Readings.Span[5 * 240 + 7]));
        Assert.Equal(8 * 6, frame.Readings.Span.Count(Reading.Measured));
    }

    [Fact]
    public void A_frame_that_lost_samples_is_dropped_and_the_next_is_whole()
    {
        using var scratch = new Scratch();
        byte[] whole = File.ReadAllBytes(files["cameras/global.aedat"]);
        File.WriteAllBytes(scratch["gap"], [.. whole[..(whole.Length / 2)], .. whole[(whole.Length / 2 + 800)..]]);

        var stored = Stored.Read(scratch["gap"]);

        Assert.Equal([16_500_000, 17_750_000, 20_250_000, 21_500_000], stored.Frames.Select(frame => frame.TimeUs));
        Assert.Contains("dropped 1 frames", Assert.Single(stored.Notices));
    }

    private static Stored Read(string chip, params (uint Address, int TimeUs)[] records)
    {
        using var scratch = new Scratch();
        ulong[] words = [.. records.Select(
            record => BinaryPrimitives.ReverseEndianness((ulong)record.Address << 32 | (uint)record.TimeUs))];
        File.WriteAllBytes(scratch["file"],
            [.. Encoding.ASCII.GetBytes($"#!AER-DAT2.0\r\n# AEChip: {chip}\r\n"), .. MemoryMarshal.AsBytes(words.AsSpan())]);
        return Stored.Read(scratch["file"]);
    }
}
