using System.Buffers.Binary;

namespace Evlume.IO.Brackets;

/// <summary>What a JPEG, PNG or TIFF file says of its exposure. Null means that it does not say.</summary>
/// <param name="Seconds">The exposure time.</param>
/// <param name="FNumber">The aperture.</param>
/// <param name="Iso">The sensitivity.</param>
internal sealed record Exif(double? Seconds = null, double? FNumber = null, double? Iso = null)
{
    private const int ExposureTimeTag = 0x829A, FNumberTag = 0x829D, ExifDirectoryTag = 0x8769, IsoTag = 0x8827;

    public static Exif Read(ReadOnlySpan<byte> file)
    {
        try
        {
            var tiff = file is [0xFF, 0xD8, ..] ? InJpeg(file) : file is [0x89, (byte)'P', ..] ? InPng(file) : file;
            if (!tiff.StartsWith("II*\0"u8) && !tiff.StartsWith("MM\0*"u8))
                return new();
            int main = (int)Number(tiff, 4, 4), exif = (int)(Find(tiff, main, ExifDirectoryTag) ?? main);
            return new(
                Find(tiff, exif, ExposureTimeTag) ?? Find(tiff, main, ExposureTimeTag),
                Find(tiff, exif, FNumberTag), Find(tiff, exif, IsoTag));
        }
        catch (ArgumentOutOfRangeException)
        {
            // An offset leads outside the file. The picture may be whole all the same, and a list can give its time.
            return new();
        }
    }

    /// <summary>The time that would have given this exposure at another picture's aperture and sensitivity.</summary>
    public double? SecondsAt(Exif other) => Seconds * (Iso / other.Iso ?? 1) * Math.Pow(other.FNumber / FNumber ?? 1, 2);

    private static ReadOnlySpan<byte> InJpeg(ReadOnlySpan<byte> file)
    {
        const byte App1 = 0xE1, StartOfScan = 0xDA;
        for (var rest = file[2..]; rest is [0xFF, not StartOfScan and var marker, ..];)
        {
            var segment = rest[4..(2 + BinaryPrimitives.ReadUInt16BigEndian(rest[2..]))];
            if (marker == App1 && segment.StartsWith("Exif\0\0"u8))
                return segment[6..];
            rest = rest[(4 + segment.Length)..];
        }
        return [];
    }

    private static ReadOnlySpan<byte> InPng(ReadOnlySpan<byte> file)
    {
        for (var rest = file[8..]; !rest.IsEmpty;)
        {
            var data = rest.Slice(8, BinaryPrimitives.ReadInt32BigEndian(rest));
            if (rest[4..].StartsWith("eXIf"u8))
                return data;
            rest = rest[(12 + data.Length)..];
        }
        return [];
    }

    private static double? Find(ReadOnlySpan<byte> tiff, int directory, int tag)
    {
        const int Short = 3, Long = 4, Rational = 5, SignedRational = 10, Directory = 13;
        for (int index = 0; index < Number(tiff, directory, 2); index++)
        {
            int entry = directory + 2 + 12 * index;
            if (Number(tiff, entry, 2) != tag)
                continue;
            uint field = Number(tiff, entry + 8, 4);
            double value = Number(tiff, entry + 2, 2) switch
            {
                Short => Number(tiff, entry + 8, 2),
                Long or Directory => field,
                Rational or SignedRational => (double)Number(tiff, (int)field, 4) / Number(tiff, (int)field + 4, 4),
                _ => 0,
            };
            return value > 0 && double.IsFinite(value) ? value : null;
        }
        return null;
    }

    private static uint Number(ReadOnlySpan<byte> tiff, int at, int bytes) => (tiff[0] == 'M', bytes) switch
    {
        (true, 2) => BinaryPrimitives.ReadUInt16BigEndian(tiff[at..]),
        (false, 2) => BinaryPrimitives.ReadUInt16LittleEndian(tiff[at..]),
        (true, _) => BinaryPrimitives.ReadUInt32BigEndian(tiff[at..]),
        (false, _) => BinaryPrimitives.ReadUInt32LittleEndian(tiff[at..]),
    };
}
