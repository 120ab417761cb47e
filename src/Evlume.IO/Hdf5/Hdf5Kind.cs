namespace Evlume.IO.Hdf5;

/// <summary>One of the HDF5 layouts that Evlume writes, as its root attributes name it. See docs/containers.md.</summary>
internal sealed record Hdf5Kind(string Name, int Version)
{
    public const string NameAttribute = "format";
    public const string VersionAttribute = "format_version";

    public static Hdf5Kind Video { get; } = new("evlume-video", 1);

    public static Hdf5Kind Recording { get; } = new("evlume-recording", 1);

    /// <summary>Whether a file is of this kind.</summary>
    /// <exception cref="EvlumeException">It is, but of a later version.</exception>
    public bool Describes(Hdf5Input file)
    {
        if (file.Text("/", NameAttribute) != Name)
            return false;
        double? stored = file.Number("/", VersionAttribute);
        return stored <= Version ? true : throw new EvlumeException(
            $"{file.Path} is version {stored} of the {Name} format, and this Evlume reads up to version {Version}: update Evlume.");
    }

    /// <summary>The shape of one chunk of a stack of images: one image, with no channel axis when it is grey.</summary>
    public static int[] ImageChunk(int width, int height, int channels) =>
        channels == 1 ? [1, height, width] : [1, height, width, channels];
}
