using System.Text;
using Evlume.IO.Text;

namespace Evlume.IO.Output;

/// <summary>Lists images' times in a file: one a line in seconds, as <c>--times</c> reads them.</summary>
internal sealed class TimesWriter : IImageWriter
{
    private readonly IImageWriter? _images;
    private readonly StagedOutput _staged;
    private readonly FileStream _file;

    /// <summary>Takes over the images' writer, if there is one, and keeps the list only if the images complete.</summary>
    public TimesWriter(string path, bool replace, IImageWriter? images = null)
    {
        OverwriteGuard.RequireKind(path, isOwnFile: null);
        (_images, _staged) = (images, new(path, replace));
        _file = _staged.CreateFile();
    }

    /// <summary>Where the times of an array go: <c>out.npy</c> has <c>out.times.txt</c>.</summary>
    public static string PathBeside(string output) => Path.ChangeExtension(output, ".times.txt");

    public static byte[] Line(long timeUs) => Encoding.ASCII.GetBytes(TimeUnits.Seconds(timeUs) + "\n");

    public void Write(long timeUs, Raster image)
    {
        _images?.Write(timeUs, image);
        _file.Write(Line(timeUs));
    }

    public void Complete()
    {
        _file.Dispose();
        _images?.Complete();
        _staged.Commit();
    }

    public void Dispose()
    {
        _file.Dispose();
        _staged.Dispose();
        _images?.Dispose();
    }
}
