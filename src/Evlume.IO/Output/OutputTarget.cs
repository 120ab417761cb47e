using Evlume.IO.Hdf5;

namespace Evlume.IO.Output;

internal enum OutputFormat
{
    Npy,
    Hdf5,
    Mp4,
    Mkv,
    Gif,
    Png,
    Png16,
    Exr,
    Tiff,

    /// <summary>On standard output.</summary>
    Y4m,
}

/// <summary>Where a video goes, and in which form.</summary>
internal sealed record OutputTarget(string Path, OutputFormat Format)
{
    public const double DefaultPlaybackFps = 30;

    /// <summary>Whether an earlier output of that name may be replaced.</summary>
    public bool Replace { get; init; }

    /// <summary>The images a second at which a video file plays.</summary>
    public double PlaybackFps { get; init; } = DefaultPlaybackFps;

    /// <summary>Where to list the times of images that go to standard output, if anywhere.</summary>
    public string? StreamedTimesPath { get; init; }

    public bool IsStandardOutput => Format == OutputFormat.Y4m;

    public bool IsFolder => Format is OutputFormat.Png or OutputFormat.Png16 or OutputFormat.Exr or OutputFormat.Tiff;

    public bool IsVideoFile => Format is OutputFormat.Mp4 or OutputFormat.Mkv or OutputFormat.Gif;

    /// <summary>True when it holds display values from 0 to 1; false when it holds raw intensity.</summary>
    public bool IsToneMapped => IsVideoFile || IsStandardOutput || Format is OutputFormat.Png or OutputFormat.Png16;

    /// <summary>The list of times beside a file; null for the forms that hold their own.</summary>
    /// <remarks>A video keeps its extension there, so that <c>out.mp4</c> and <c>out.npy</c> do not share a list.</remarks>
    public string? TimesPath =>
        Format == OutputFormat.Npy ? TimesWriter.PathBeside(Path) : IsVideoFile ? Path + ".times.txt" : StreamedTimesPath;

    /// <summary>Where the uncertainty goes: <c>out.std.npy</c> for <c>out.npy</c>, <c>out.std</c> for a folder.</summary>
    public OutputTarget Deviation => this with
    {
        Path = IsFolder
            ? System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(Path)) + ".std"
            : System.IO.Path.ChangeExtension(Path, ".std" + System.IO.Path.GetExtension(Path)),
    };

    /// <summary>The form of file that an extension such as <c>.mp4</c> names, if any.</summary>
    public static OutputFormat? FileFormatOf(string extension) => extension.ToLowerInvariant() switch
    {
        ".npy" => OutputFormat.Npy,
        ".h5" or ".hdf5" => OutputFormat.Hdf5,
        ".mp4" => OutputFormat.Mp4,
        ".mkv" => OutputFormat.Mkv,
        ".gif" => OutputFormat.Gif,
        _ => null,
    };

    /// <summary>Whether what stands at the path came from an earlier run, and is not, say, a recording's own events.npy.</summary>
    public bool IsEarlierOutput()
    {
        // Opening a folder checks every name in it.
        if (Format != OutputFormat.Hdf5)
            return IsFolder || (!IsStandardOutput && File.Exists(TimesPath));
        try
        {
            using var file = new Hdf5Input(Path);
            return Hdf5Kind.Video.Describes(file);
        }
        catch (EvlumeException)
        {
            return false;
        }
    }

    /// <summary>Starts the output, with its times. Whatever can be known to fail fails here, before any work.</summary>
    public IImageWriter Open(CancellationToken cancellation = default)
    {
        var images = OpenWithoutTimes(cancellation);
        try
        {
            return TimesPath is null ? images : new TimesWriter(TimesPath, Replace, images);
        }
        catch
        {
            images.Dispose();
            throw;
        }
    }

    /// <summary>Starts the output with no list of times beside it.</summary>
    public IImageWriter OpenWithoutTimes(CancellationToken cancellation = default)
    {
        if (IsStandardOutput)
            return new Y4mWriter(StandardStreams.OpenOutput(), PlaybackFps);
        OverwriteGuard.RequireKind(Path, IsFolder ? ImageFolderWriter.IsOwnFile : null);
        return Format switch
        {
            OutputFormat.Npy => new NpyImageWriter(Path, Replace),
            OutputFormat.Hdf5 => new Hdf5ImageWriter(Path, Replace),
            _ when IsVideoFile => new VideoWriter(this, cancellation),
            _ => new ImageFolderWriter(Path, Format, Replace),
        };
    }
}
