using Evlume.IO.Detection;

namespace Evlume.IO.Binary;

/// <summary>What the binary formats say about a file that is not whole.</summary>
internal static class Damage
{
    public static string CutOff(string name) => $"{name} is cut off, as after a crash: using what is whole.";

    public static EvlumeException At(string name, string place, string fault, Exception? cause = null) =>
        new($"{name} is damaged at {place} ({fault.TrimEnd('.')}): copy or export it again.", cause);

    /// <summary>Passes a size that a file declares, if it is within <see cref="Limits.PacketBytes"/>.</summary>
    /// <exception cref="InvalidDataException">It is not.</exception>
    public static int PacketSize(long bytes) => bytes is >= 0 and <= Limits.PacketBytes
        ? (int)bytes
        : throw new InvalidDataException($"a block claims {(ulong)bytes} bytes, past the limit of {Limits.PacketBytes >> 20} MiB");

    /// <summary>Passes the size that a file declares for an image, if it is within <see cref="Limits.ImagePixels"/>.</summary>
    /// <exception cref="InvalidDataException">It is not.</exception>
    public static (int Width, int Height) ImageSize(long width, long height) =>
        width > 0 && height > 0 && (double)width * height <= Limits.ImagePixels
            ? ((int)width, (int)height)
            : throw new InvalidDataException($"an image claims to be {width}x{height}; the limit is {Limits.ImagePixels} pixels");
}
