using System.Runtime.InteropServices;
using System.Text;
using CsCheck;
using Evlume.IO.Binary;
using Evlume.IO.Prophesee;
using Evlume.IO.Tests.Binary;
using Evlume.IO.Text;

namespace Evlume.IO.Tests.Prophesee;

public sealed class DecoderTests(SceneFiles files)
{
    [Fact]
    public void Evt3_matches_a_plain_decoder_on_any_words_cut_anywhere() =>
        Gen.Select(Gen.UShort.Array[0, 600], Gen.Int[1, 50], Gen.Int[1, 70]).Sample(
            (words, pieceBytes, batch) =>
            {
                // Small steps of the high word, so that the plain decoder needs no rule for wraps.
                words = [.. words.Select(word => word >> 12 == 8 ? (ushort)(word & 0x8003) : word)];
                Assert.Equal(PlainEvt3(words), Decode(new Evt3Decoder(), words, pieceBytes, batch));
            },
            seed: "0N0XIzNsQ0O2", iter: 300, threads: 1);

    [Theory]
    [InlineData(new[] { 4094, 4095, 0, 1 }, new[] { 4094, 4095, 4096, 4097 })]
    [InlineData(new[] { 700, 699, 701 }, new[] { 700, 699, 701 })]
    [InlineData(new[] { 4095, 0, 4095, 0 }, new[] { 4095, 4096, 4095, 4096 })]
    [InlineData(new[] { 5, 3000, 10 }, new[] { 5, 3000, 4106 })]
    public void Evt3_tells_a_wrap_from_a_step_back(int[] highs, int[] unwrapped)
    {
        ushort[] words = [.. highs.SelectMany(high => new ushort[] { (ushort)(0x8000 | high), 0x0001, 0x2002 })];

        Assert.Equal(unwrapped.Select(high => high * 4096L), Decode(new Evt3Decoder(), words).Select(e => e.TimeUs));
    }

    [Fact]
    public void Evt2_wraps_after_34_bits_but_not_at_a_reset()
    {
        uint[] words = [0x8FFF_FFFF, 0, 0x8000_0001, 0, 0x8000_9000, 0, 0x8000_0002, 0];

        Assert.Equal([(1L << 34) - 64, (1L << 34) + 64, (1L << 34) + 0x9000 * 64, (1L << 34) + 128],
            Decode(new Evt2Decoder(), words).Select(e => e.TimeUs));
    }

    [Fact]
    public void Dat_wraps_after_32_bits_with_events_slightly_out_of_order()
    {
        ulong[] records = [uint.MaxValue - 1, 1, uint.MaxValue, 2];

        Assert.Equal([-2, 1, -1, 2], Decode(new DatDecoder("test", isVersion1: false), records).Select(e => e.TimeUs - (1L << 32)));
    }

    [Fact]
    public void Dat_version_1_has_narrower_fields() =>
        Assert.Equal([new(9, 303, 239, true)],
            Decode<ulong>(new DatDecoder("test", isVersion1: true), [(1ul << 17 | 239 << 9 | 303) << 32 | 9]));

    [Fact]
    public void A_stream_that_cannot_seek_and_gives_a_byte_at_a_time_is_read()
    {
        var input = new ByteWindow(new Trickle(File.ReadAllBytes(files["cameras/evt3.raw"])));

        var decoder = new PropheseeHeader(input, "stream").CreateDecoder();

        Assert.Equal(files.Events("cameras"), Stored.Drain(new DecodingReader(input, decoder, "stream", notify: null)));
    }

    [Fact]
    public void Data_that_starts_like_a_header_line_is_data()
    {
        using var input = new ByteWindow((byte[])[.. "% evt 3.0\n"u8, 0x25, 0x20, 0x01, 0x80, 0x0A, 0x00]);

        Assert.Equal(("EVT3", 10), (new PropheseeHeader(input, "test").Encoding, input.Position));
    }

    [Theory]
    [InlineData("% format EVT4;width=4;height=4\n", "encoded as EVT4")]
    [InlineData("% plugin_name mystery\n", "does not say how")]
    [InlineData("% Version 2\n\u000e\u0008", "only triggers")]
    [InlineData("% Version 2\n\u0028\u0010", "not events")]
    public void What_cannot_be_read_is_named(string header, string message)
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch["file"], [.. Encoding.ASCII.GetBytes(header), .. new byte[16]]);

        Assert.Contains(message, Assert.Throws<EvlumeException>(() => Recording.Open(scratch["file"])).Message);
    }

    private static List<Event> Decode<T>(
        EventDecoder decoder, T[] words, int pieceBytes = 4096, int batch = 100) where T : unmanaged
    {
        var (events, buffer) = (new List<Event>(), new Event[batch]);
        foreach (byte[] piece in MemoryMarshal.AsBytes(words.AsSpan()).ToArray().Chunk(pieceBytes))
        {
            for (int at = 0, count; (count = decoder.Decode(piece.AsSpan(at), buffer, out int consumed)) > 0; at += consumed)
                events.AddRange(buffer.AsSpan(0, count));
        }
        return events;
    }

    private static IEnumerable<Event> PlainEvt3(ushort[] words)
    {
        int high = -1, low = 0, baseX = 0;
        int? y = null;
        bool isOn = false;
        foreach (var (type, value) in words.SkipWhile(word => word >> 12 != 8).Select(word => int.DivRem(word, 4096)))
        {
            int width = type switch { 4 => 12, 5 => 8, _ => 0 };
            foreach (int bit in Enumerable.Range(0, width).Where(bit => y is not null && (value >> bit) % 2 == 1))
                yield return new(high * 4096 + low, (ushort)(baseX + bit), (ushort)y!, isOn);
            if (type == 2 && y is not null)
                yield return new(high * 4096 + low, (ushort)(value % 2048), (ushort)y, value >= 2048);
            y = type switch { 0 => value % 2048, 1 => null, _ => y };
            (baseX, isOn) = type == 3 ? (value % 2048, value >= 2048) : (baseX + width, isOn);
            (high, low) = type switch { 6 => (high, value), 8 when value != high => (value, 0), _ => (high, low) };
        }
    }

    private sealed class Trickle(byte[] bytes) : ForwardStream
    {
        private int _given;

        public override int Read(Span<byte> buffer)
        {
            if (_given == bytes.Length)
                return 0;
            buffer[0] = bytes[_given++];
            return 1;
        }
    }
}
