using System.Text;

namespace Evlume.IO.Output;

/// <summary>Lists the images' times, one a line in seconds, as <c>--times</c> reads them.</summary>
internal sealed class TimesWriter : IImageWriter
{
    private readonly StagedOutput _staged;
    private readonly FileStream _file;
    private readonly BufferedStream _buffer;

    public TimesWriter(string path, bool replace)
    {
        _staged = new(path, replace);
        // The buffer is apart from the file so that giving up never flushes it: on a full disk that would throw again.
        _file = new(_staged.Path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);
        _buffer = new(_file);
    }

    /// <summary>Where the times of an output file go: <c>out.npy</c> has <c>out.times.txt</c>.</summary>
    public static string PathBeside(string output) => Path.ChangeExtension(output, ".times.txt");

    public void Write(long timeUs, Raster image) => _buffer.Write(Encoding.ASCII.GetBytes($"{timeUs / 1e6m:F6}\n"));

    public void Complete()
    {
        _buffer.Dispose();
        _staged.Commit();
    }

    public void Dispose()
    {
        _file.Dispose();
        _staged.Dispose();
    }
}
