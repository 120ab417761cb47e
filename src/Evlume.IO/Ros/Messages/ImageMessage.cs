using Evlume.IO.Binary;
using Evlume.IO.Ros.Bags;

namespace Evlume.IO.Ros.Messages;

/// <summary>A sensor_msgs Image or CompressedImage, with its pixels undecoded.</summary>
/// <param name="StampUs">The header's stamp.</param>
/// <param name="Encoding">Such as mono8; for a compressed image, what it was before, if it says.</param>
/// <param name="Bytes">The rows, or a whole image file.</param>
/// <param name="Rows">How the rows lie; null for a compressed image.</param>
internal readonly record struct ImageMessage(long StampUs, string Encoding, ReadOnlyMemory<byte> Bytes, PixelRows? Rows)
{
    private const string RawType = "sensor_msgs/Image", CompressedType = "sensor_msgs/CompressedImage";

    /// <summary>The mosaic that an encoding such as bayer_rggb8 names.</summary>
    public BayerPattern Bayer => Encoding.StartsWith("bayer_", StringComparison.Ordinal)
        ? Enum.GetValues<BayerPattern>().FirstOrDefault(Names)
        : BayerPattern.None;

    public static bool IsCarriedBy(Topic topic) => topic.Type is RawType or CompressedType;

    public static ImageMessage Parse(BagMessage message)
    {
        var fields = new MessageReader(message);
        long stampUs = fields.ReadHeaderUs();
        if (message.Topic.Type == CompressedType)
            return new(stampUs, fields.ReadText().Split(';')[0].Trim(), fields.ReadBytes(), null);
        var (rows, columns, encoding, isBigEndian, step) =
            (fields.Read<uint>(), fields.Read<uint>(), fields.ReadText(), fields.Read<byte>() != 0, fields.Read<uint>());
        var (width, height) = Damage.ImageSize(columns, rows);
        return new(stampUs, encoding, fields.ReadBytes(), new(width, height, step, isBigEndian));
    }

    private bool Names(BayerPattern pattern) => Encoding.Contains(pattern.ToString(), StringComparison.OrdinalIgnoreCase);
}

/// <summary>The shape of an uncompressed image.</summary>
/// <param name="Width">Columns.</param>
/// <param name="Height">Rows.</param>
/// <param name="Step">Bytes from one row to the next.</param>
/// <param name="IsBigEndian">True when samples have their high byte first.</param>
internal readonly record struct PixelRows(int Width, int Height, long Step, bool IsBigEndian);
