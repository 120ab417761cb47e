using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Evlume.IO.Binary;
using Evlume.IO.Tables;

namespace Evlume.IO.Aedat4;

/// <summary>Decodes the content of decompressed packets. Damage throws <see cref="InvalidDataException"/>.</summary>
internal static class Aedat4Content
{
    /// <summary>A stored event has the very layout of <see cref="Event"/>.</summary>
    public const int EventBytes = 16;

    /// <summary>The kinds of trigger that are edges on a wire. The others mark the camera's own frames and resets.</summary>
    public const int InputRising = 1, InputFalling = 2, InputPulse = 3, GeneratorRising = 4, GeneratorFalling = 5;

    /// <summary>The stored events of a packet, for <see cref="CopyEvents"/>.</summary>
    public static ReadOnlyMemory<byte> Events(ReadOnlyMemory<byte> packet) =>
        FlatTable.SizedRoot(packet, "EVTS"u8).Vector(0, EventBytes);

    /// <summary>Copies events to or from a packet, making each polarity 0 or 1 and clearing the padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CopyEvents(ReadOnlySpan<byte> source, Span<byte> destination)
    {
        var ceiling = Vector128.Create(ulong.MaxValue, 0x1_FFFF_FFFF).AsByte();
        ref byte from = ref MemoryMarshal.GetReference(source), to = ref MemoryMarshal.GetReference(destination[..source.Length]);
        for (nuint at = 0; at + EventBytes <= (nuint)source.Length; at += EventBytes)
            Vector128.Min(Vector128.LoadUnsafe(ref from, at), ceiling).StoreUnsafe(ref to, at);
    }

    /// <summary>The edges in a packet: channel 0 is the external input, and 1 the signal generator.</summary>
    public static List<Trigger> Triggers(ReadOnlyMemory<byte> packet) =>
    [
        .. from table in FlatTable.SizedRoot(packet, "TRIG"u8).Tables(0)
           let kind = table.Get<byte>(1)
           where kind is >= InputRising and <= GeneratorFalling
           select new Trigger(table.Get<long>(0), kind >= GeneratorRising ? 1 : 0, kind is not (InputFalling or GeneratorFalling)),
    ];

    /// <summary>The frame in a packet; null if it is a picture that software made.</summary>
    /// <param name="packet">The packet.</param>
    /// <param name="stream">Its stream.</param>
    /// <param name="wideFullScale">The value of white if the frame has 16 bits.</param>
    public static Frame? Frame(ReadOnlyMemory<byte> packet, Aedat4Stream stream, int wideFullScale = ushort.MaxValue)
    {
        const int FromSensor = 1;
        var table = FlatTable.SizedRoot(packet, "FRME"u8);

        // The stamp is the middle of the exposure where its ends are given, and its start where only its length is.
        var (start, exposure) = table.Get<long>(4) > table.Get<long>(3) ? (table.Get<long>(3), table.Get<long>(4) - table.Get<long>(3))
            : (table.Get<long>(0), Math.Max(0, table.Get<long>(11)));
        long timeUs = start + exposure / 2;
        if (table.Get<byte>(12) > FromSensor)
            return null;

        var (width, height) = Damage.ImageSize(table.Get<short>(6), table.Get<short>(7));
        var (depth, channels) = (table.Get<byte>(5) & 7, (table.Get<byte>(5) >> 3) + 1);
        if (depth is not (0 or 2) || channels is not (1 or 3 or 4))
            throw new InvalidDataException($"a frame has OpenCV type {table.Get<byte>(5)}, not 8 or 16 bits of grey or colour");
        var (pixels, size) = (table.Vector(10), depth == 0 ? 1 : 2);
        if (pixels.Length != width * height * channels * size)
            throw new InvalidDataException($"a {width}x{height} frame has {pixels.Length} bytes");

        var samples = new ushort[width * height * channels];
        int row = width * channels, fullScale = size == 1 ? byte.MaxValue : wideFullScale;
        for (int y = 0; y < height; y++)
        {
            var stored = new NumberRun(pixels[(y * row * size)..], new(NumberKind.Unsigned, size));
            stored.CopyTo(samples.AsSpan((stream.IsFromJaer ? height - 1 - y : y) * row, row));
        }
        TensorPrimitives.Min<ushort>(samples, (ushort)fullScale, samples);
        var frame = new Frame(width, height, Math.Min(channels, 3), fullScale, Interleaved.ToRgb(samples, channels, isBgr: true))
        {
            TimeUs = timeUs,
            ExposureUs = exposure > 0 ? exposure : null,
        };
        if (stream.Size is not { } whole || width > whole.Width || height > whole.Height)
            return frame;
        int top = stream.IsFromJaer ? whole.Height - height - table.Get<short>(9) : table.Get<short>(9);
        return frame.PlacedAt(table.Get<short>(8), top, Damage.ImageSize(whole.Width, whole.Height));
    }
}
