using System.Numerics.Tensors;
using Evlume.IO.Images.Exr;
using Evlume.IO.Images.Png;
using Evlume.IO.Images.Tiff;

namespace Evlume.IO.Images;

/// <summary>
/// Reads still images, whose format is chosen by content. Samples come as they are stored: alpha is dropped, and gamma,
/// colour profiles and EXIF rotation are not applied.
/// </summary>
internal static class ImageFile
{
    /// <summary>Whether a file that starts with these bytes is an image that <see cref="ReadRaster(string)"/> knows.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) =>
        PngDecoder.Recognises(head) || JpegDecoder.Recognises(head) || TiffDecoder.Recognises(head) || PnmDecoder.Recognises(head)
        || RadianceDecoder.Recognises(head) || ExrDecoder.Recognises(head);

    /// <summary>Reads a PNG, JPEG, integer TIFF, PGM or PPM file.</summary>
    public static Frame ReadFrame(string path, long timeUs = 0) => ReadFrame(Load(path), path, timeUs);

    /// <summary>Decodes a PNG, JPEG, integer TIFF, PGM or PPM image, which messages call by the given name.</summary>
    public static Frame ReadFrame(ReadOnlySpan<byte> bytes, string name, long timeUs = 0)
    {
        var image = Decode(bytes, name);
        return image.Samples is { } samples
            ? new(image.Width, image.Height, image.Channels, image.FullScale, samples) { TimeUs = timeUs }
            : throw new EvlumeException($"{name} holds floating-point values, not a camera's: save frames as 8- or 16-bit PNG.");
    }

    /// <summary>Reads any frame format with white as 1, or a float TIFF, Radiance or OpenEXR file with its own values.</summary>
    public static Raster ReadRaster(string path) => ReadRaster(Load(path), path);

    /// <inheritdoc cref="ReadRaster(string)"/>
    public static Raster ReadRaster(ReadOnlySpan<byte> bytes, string name) => Decode(bytes, name).ToRaster();

    /// <summary>Reads any image as it is stored, for callers that treat integer and floating-point images differently.</summary>
    public static DecodedImage Read(string path) => Decode(Load(path), path);

    private static Raster ToRaster(this DecodedImage image)
    {
        float[]? values = image.Values;
        if (values is null)
        {
            values = new float[image.Samples!.Length];
            TensorPrimitives.ConvertChecked<ushort, float>(image.Samples, values);
            TensorPrimitives.Divide(values, image.FullScale, values);
        }
        return new(image.Width, image.Height, image.Channels, values);
    }

    private static DecodedImage Decode(ReadOnlySpan<byte> bytes, string name)
    {
        try
        {
            return bytes.IsEmpty ? throw new EvlumeException($"{name} is empty: copy or export it again.")
                : PngDecoder.Recognises(bytes) ? PngDecoder.Decode(bytes)
                : JpegDecoder.Recognises(bytes) ? JpegDecoder.Decode(bytes)
                : TiffDecoder.Recognises(bytes) ? TiffDecoder.Decode(bytes)
                : PnmDecoder.Recognises(bytes) ? PnmDecoder.Decode(bytes)
                : RadianceDecoder.Recognises(bytes) ? RadianceDecoder.Decode(bytes)
                : ExrDecoder.Recognises(bytes) ? ExrDecoder.Decode(bytes)
                : throw new EvlumeException(
                    $"{name} is not a PNG, JPEG, TIFF, PGM, PPM, Radiance or OpenEXR image: convert it to one.");
        }
        catch (InvalidDataException damage)
        {
            throw new EvlumeException($"{name} is damaged ({damage.Message.TrimEnd('.')}): copy or export it again.", damage);
        }
        catch (NotSupportedException feature)
        {
            throw new EvlumeException($"{name} cannot be read: {feature.Message}.", feature);
        }
    }

    private static byte[] Load(string path)
    {
        try
        {
            return File.ReadAllBytes(path);
        }
        catch (IOException missing) when (missing is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new EvlumeException($"The image {path} does not exist: check its name.", missing);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new EvlumeException($"The image {path} cannot be read: {failure.Message}", failure);
        }
    }
}
